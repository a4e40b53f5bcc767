#pragma once

#include <span>
#include <vector>

#include "protocol/messages/verified.h"

namespace fnf {

// Everything that follows from a proposed value. Each replica computes this itself before it votes,
// as a PBFT backup recomputes O to check a NEW-VIEW.
struct ClosingOutcome {
  ClosingValue value;
  std::vector<LaneEnding> endings;  // The paper's O, by lane.
  Configuration next;
  Digest endings_root{};
  Digest digest{};  // Covers `endings_root` and `next`. The votes sign it.
  // The slots in O for which V has a prepared certificate but no commit certificate.
  std::vector<Slot> hanging;
};

// Computes the outcome of `value` (rule E5). `epoch_changes` are the value's EPOCH-CHANGE messages
// (the paper's V), from distinct senders. The next epoch will run `versions`.
//
// This is why a committed batch survives an epoch change. A quorum voted to commit it, and V comes
// from a quorum, so at least one correct replica is in both. That replica's message has a
// certificate for the slot, or a stable checkpoint that covers it, and the outcome keeps both.
ClosingOutcome compute_outcome(const Membership& members, const Configuration& current,
                               const ClosingValue& value,
                               std::span<const Verified<EpochChange>> epoch_changes,
                               const Versions& versions);

}  // namespace fnf
