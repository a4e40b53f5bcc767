// The messages of an epoch change, which is this protocol's view change (rules E1 to E10).
//
// Replicas first request the change. Once a quorum has, each stops voting and broadcasts an
// EPOCH-CHANGE message. They then agree, in rounds, on which of those messages count. In each round
// one proposer sends NEW-EPOCH, and all replicas cast prepare and commit votes on it. The decided
// result is called the closing.
//
// The `epoch` of each message is the epoch that is ending, not the one that follows.
#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/configuration.h"
#include "protocol/messages/lane_messages.h"

namespace fnf {

// Asks for an epoch change. Unlike PBFT's VIEW-CHANGE, this does not stop the sender from voting,
// so one local timeout cannot shut a replica out of the epoch (rule E2).
struct EpochChangeRequest {
  Epoch epoch{};

  bool operator==(const EpochChangeRequest&) const = default;
};

// The EPOCH-CHANGE message, which is PBFT's VIEW-CHANGE. The sender promises to vote in no lane of
// this epoch again, and lists its certificates so that no committed batch is lost (rule E3).
struct EpochChange {
  Epoch epoch{};
  ReplicaId sender{};
  // The paper's S, C, P and Q, in order of slot. For each lane this has the stable checkpoint, if
  // there is one, and then the prepared or commit certificate of each slot between the watermarks
  // that has one.
  std::vector<Certificate> certificates;
  // The leaders that the sender found late or silent, in ascending order. A leader that f+1 accuse
  // is benched (rule H6).
  std::vector<ReplicaId> accused;
  // The replicas that the sender has heard from lately, in ascending order. A benched leader
  // returns only once f+1 have heard from it.
  std::vector<ReplicaId> heard;
  Signature signature{};
  // The nonces that rejoining peers announce (rule F2), by ascending replica. An entry for the
  // sender itself is its vote for an upgrade (rule N2).
  std::vector<QuotedNonce> nonces;
  // The next change of the client keys, if the sender has been handed one (rule U1).
  std::optional<KeyChange> key_change;

  bool operator==(const EpochChange&) const = default;
};

// Asks for the EPOCH-CHANGE message with this digest or, without a digest, for the receiver's own.
struct FetchEpochChange {
  Epoch epoch{};
  std::optional<Digest> digest;

  bool operator==(const FetchEpochChange&) const = default;
};

// The value on which an epoch change agrees: which EPOCH-CHANGE messages count. Each replica
// computes the rest of the closing from this value and the current configuration (rule E5).
struct ClosingValue {
  // The round in which the value was first proposed. That round's proposer becomes the next
  // primary.
  std::uint64_t round = 0;
  // The paper's V: the digests of a quorum or more of EPOCH-CHANGE messages, in order of sender.
  std::vector<Digest> epoch_changes;

  bool operator==(const ClosingValue&) const = default;
};

// Proves that a quorum prepared a value in some round. That value may have been decided, so the
// proposer of a later round must repeat the value of the highest lock that it is sent (rule E6).
struct Lock {
  Certificate certificate;  // Combined from a quorum of epoch_prepare votes.
  ClosingValue value;
  Digest outcome{};  // The digest of the outcome that those voters computed from the value.

  bool operator==(const Lock&) const = default;
};

// The ROUND-CHANGE message. The sender has moved on to `round`, and promises to vote in no earlier
// round of this epoch change (rule E8).
struct RoundChange {
  Epoch epoch{};
  std::uint64_t round = 0;
  ReplicaId sender{};
  std::optional<Lock> lock;  // The sender's latest lock, if it has one.
  Signature signature{};

  bool operator==(const RoundChange&) const = default;
};

// The NEW-EPOCH message, with which a round's proposer proposes a value. It corresponds to PBFT's
// NEW-VIEW, but takes effect only after replicas have prepared and committed it.
struct NewEpoch {
  Epoch epoch{};
  std::uint64_t round = 0;
  ClosingValue value;
  // A quorum of ROUND-CHANGE messages for this round, in order of sender. Empty in round 0.
  std::vector<RoundChange> justification;

  bool operator==(const NewEpoch&) const = default;
};

// Says how one lane ends. The endings of all lanes together are the paper's O. As in PBFT, O has
// every slot above the stable checkpoint for which V holds a certificate, and null slots in the
// gaps. Unlike in PBFT, these slots do not run again: deciding O commits them (rule E10).
struct LaneEnding {
  Header checkpoint;          // The lane's totals up to its highest stable checkpoint in V.
  std::vector<Header> slots;  // Each slot after that checkpoint, null slots included.

  bool operator==(const LaneEnding&) const = default;

  [[nodiscard]] SlotIndex end() const { return checkpoint.slot.index + slots.size(); }
};

// Proves the configuration of a new epoch to anyone who has the cluster file (rule E9). Clients
// learn the new leaders from it.
struct EpochCertificate {
  Certificate commit;  // Combined from a quorum of epoch_commit votes of one round.
  Digest value{};      // The digest of the decided ClosingValue.
  Digest endings{};    // The Merkle root of O.
  Configuration configuration;

  bool operator==(const EpochCertificate&) const = default;
};

// The decided result of an epoch change: how each lane of the old epoch ends, and the certified
// configuration of the next. It verifies alone, so a replica that missed the change can fetch it.
struct Closing {
  Epoch epoch{};
  EpochCertificate certificate;
  std::vector<LaneEnding> endings;

  bool operator==(const Closing&) const = default;
};

// A journal record that is never sent. It says that in this round the replica voted to prepare an
// outcome that raises the protocol level from 1. Release 1 would compute a different outcome from
// the same value. It cannot read this record, so it cannot start on this journal and contradict
// that vote (rule N4).
struct RisePrepared {
  Epoch epoch{};
  std::uint64_t round = 0;

  bool operator==(const RisePrepared&) const = default;
};

// Asks a peer for the Closing that ended `epoch` (rule R3).
struct FetchClosing {
  Epoch epoch{};

  bool operator==(const FetchClosing&) const = default;
};

}  // namespace fnf
