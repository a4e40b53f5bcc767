// The messages of an epoch change. Each one's epoch is the one being closed.
#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/configuration.h"
#include "protocol/messages/lane_messages.h"

namespace fnf {

// Asks for an epoch change, and binds nobody.
struct EpochChangeRequest {
  Epoch epoch{};

  bool operator==(const EpochChangeRequest&) const = default;
};

// The sender votes no more in this epoch, and reports all it knows of it.
struct EpochChange {
  Epoch epoch{};
  ReplicaId sender{};
  // The paper's S, C, P and Q, in order of slot: for each lane its stable checkpoint, if any, then
  // the prepared or commit certificate of each certified slot between its watermarks.
  std::vector<Certificate> certificates;
  std::vector<ReplicaId> accused;  // Leaders that were late. Ascending.
  std::vector<ReplicaId> heard;    // Replicas that it has heard from lately. Ascending.
  Signature signature{};
  std::vector<QuotedNonce> nonces;  // Those that peers announce. By ascending replica.
  std::optional<KeyChange> key_change;

  bool operator==(const EpochChange&) const = default;
};

// Asks for the EPOCH-CHANGE with this digest or, without one, for the receiver's own.
struct FetchEpochChange {
  Epoch epoch{};
  std::optional<Digest> digest;

  bool operator==(const FetchEpochChange&) const = default;
};

// What a closing agrees on. Everything else follows from it and from decided history.
struct ClosingValue {
  std::uint64_t round = 0;            // In which it was first proposed.
  std::vector<Digest> epoch_changes;  // The paper's V: EPOCH-CHANGE messages, in order of sender.

  bool operator==(const ClosingValue&) const = default;
};

// An echo certificate, with the value that it is for.
struct Lock {
  Certificate certificate;
  ClosingValue value;
  Digest outcome{};

  bool operator==(const Lock&) const = default;
};

// The sender votes in no attempt before this one.
struct RoundChange {
  Epoch epoch{};
  std::uint64_t round = 0;
  ReplicaId sender{};
  std::optional<Lock> lock;  // Its latest.
  Signature signature{};

  bool operator==(const RoundChange&) const = default;
};

// A candidate's proposal.
struct NewEpoch {
  Epoch epoch{};
  std::uint64_t round = 0;
  ClosingValue value;
  std::vector<RoundChange> justification;  // A quorum, by sender; none in the first attempt.

  bool operator==(const NewEpoch&) const = default;
};

// One lane's part of the paper's O.
struct LaneEnding {
  Header checkpoint;          // The totals up to the highest stable checkpoint in V.
  std::vector<Header> slots;  // Each slot after it, null ones included.

  bool operator==(const LaneEnding&) const = default;

  [[nodiscard]] SlotIndex end() const { return checkpoint.slot.index + slots.size(); }
};

// Proves, to anyone with the cluster file, the configuration of the epoch after a closing.
struct EpochCertificate {
  Certificate commit;
  Digest value{};
  Digest endings{};  // The Merkle root of O.
  Configuration configuration;

  bool operator==(const EpochCertificate&) const = default;
};

// A decided closing, whole.
struct Closing {
  Epoch epoch{};
  EpochCertificate certificate;
  std::vector<LaneEnding> endings;

  bool operator==(const Closing&) const = default;
};

// A journal record, never sent: in this attempt we echoed a closing that rises from level 1.
// Release 1 would compute another outcome from the same value. It cannot read this record, and so
// cannot start on this journal and contradict our vote (rule N4).
struct RisePrepared {
  Epoch epoch{};
  std::uint64_t round = 0;

  bool operator==(const RisePrepared&) const = default;
};

struct FetchClosing {
  Epoch epoch{};

  bool operator==(const FetchClosing&) const = default;
};

}  // namespace fnf
