#pragma once

#include <span>
#include <vector>

#include "protocol/messages/verified.h"

namespace fnf {

// All that follows from a closing's value.
struct ClosingOutcome {
  ClosingValue value;
  std::vector<LaneEnding> endings;
  Configuration next;
  Digest endings_root{};
  Digest digest{};
  std::vector<Slot> hanging;  // Those of O that V has no commit certificate for, nulls apart.
};

// Rule E5. `reports` are the value's EPOCH-CHANGE messages, from distinct senders. The next epoch
// gets `versions`.
ClosingOutcome compute_outcome(const Membership& members, const Configuration& current,
                               const ClosingValue& value,
                               std::span<const Verified<EpochChange>> epoch_changes,
                               const Versions& versions);

}  // namespace fnf
