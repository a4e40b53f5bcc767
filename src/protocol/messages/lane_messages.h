// The messages of normal operation, between two epoch changes.
//
// Several replicas lead at once. Each has its own log, called a lane, in which it acts as PBFT's
// primary. A slot is one position in a lane, like PBFT's sequence number, and holds one batch. For
// each slot the leader sends a Batch, collects prepare votes into a certificate and broadcasts it,
// and then does the same with commit votes (rules L1 to L6).
#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/nonce.h"
#include "protocol/messages/statement.h"

namespace fnf {

// A cut gives one slot index for each lane. In total order the primary's batches carry cuts, which
// fix how the lanes interleave (rules T1 to T3).
using Cut = std::vector<SlotIndex>;

// A batch of bundles for one slot. Sent by the slot's leader, it is PBFT's PRE-PREPARE. Any replica
// may also send it in answer to a FetchBatch.
struct Batch {
  Header header;
  Cut cut;              // Set only in the primary's lane, and only in total order.
  SharedBytes bundles;  // Each bundle is preceded by its length, as a varint.

  bool operator==(const Batch&) const = default;
};

// One replica's signature share on a header. Depending on the phase, it is PBFT's PREPARE, COMMIT
// or CHECKPOINT message, or a vote in an epoch change.
struct Vote {
  Phase phase{};
  Header header;
  Bytes share;

  bool operator==(const Vote&) const = default;
};

// A quorum of matching votes, combined into one signature that anyone can verify. It takes the
// place of the 2f+1 messages that a PBFT replica collects.
struct Certificate {
  Phase phase{};
  Header header;
  Bytes signature;

  bool operator==(const Certificate&) const = default;
};

// How far a journal (the write-ahead log) reaches: the latest epoch that it has opened, and its
// last record. This never falls for a replica that may vote, because a replica that loses its
// journal rejoins in a later epoch.
struct JournalEnd {
  Epoch epoch{};
  RecordId record{};

  auto operator<=>(const JournalEnd&) const = default;
};

// A replica tells its peers how far its journal has been durable, and they remember the highest
// such mark. After a restart the replica asks for it, to find out whether its journal has been
// replaced by an old copy (rule F4).
struct JournalMark {
  JournalEnd end;
  Nonce start{};  // Identifies the process that made the mark.

  bool operator==(const JournalMark&) const = default;
};

// A peer's answer to a replica that has just started and asked for its mark.
struct MarkAnswer {
  Nonce start{};  // Repeats the question's nonce, which shows that the answer is fresh.
  std::optional<JournalMark> mark;  // The highest that the asker has ever sent us, if any.

  bool operator==(const MarkAnswer&) const = default;
};

// Every replica sends this regularly. It shows peers that the sender is alive, and how far it has
// got, so that they can fetch what they have missed (rule R1).
struct Heartbeat {
  Epoch epoch{};
  SlotIndex proposed{};  // The last slot that the sender has proposed in its own lane.
  Cut committed;
  Epoch base{};                // The oldest epoch that the sender still keeps.
  std::optional<Nonce> nonce;  // Set while the sender is rejoining after losing its journal.

  // Release 1 neither sends nor reads the fields below.
  std::optional<Versions> offer;  // The highest versions that the sender will run (rule N1).
  std::optional<JournalMark> mark;
  std::optional<Nonce> question;  // The sender has just started, and asks for its mark.
  std::optional<MarkAnswer> answer;
  // For measuring round trips (rule L8). It is empty, or has a time in microseconds for each
  // replica. The sender's entry is its own clock. Each other entry is the latest that that replica
  // has sent of its own clock, plus the time for which the sender has held it, or 0 if there is
  // none.
  std::vector<std::uint64_t> clocks;

  bool operator==(const Heartbeat&) const = default;
};

// Asks a peer for a lane's stable checkpoint, and for the best certificate that it has for each
// slot from `first` to `last`.
struct FetchCertificates {
  Slot first;
  SlotIndex last{};

  bool operator==(const FetchCertificates&) const = default;
};

// Asks a peer for the batch of one slot.
struct FetchBatch {
  Slot slot;

  bool operator==(const FetchBatch&) const = default;
};

// Passes on a bundle that its client sent to every replica, as a PBFT backup forwards a request to
// the primary (rules W1 to W3).
struct Forward {
  Epoch epoch{};
  // Set if the sender runs a request timer for this bundle. The leader then gives the bundle
  // priority. Any other receiver takes it as a relay: the sender finds the leader late.
  bool timed = false;
  SharedBytes bundle;

  bool operator==(const Forward&) const = default;
};

}  // namespace fnf
