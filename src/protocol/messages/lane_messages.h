// The messages of normal operation.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/messages/nonce.h"
#include "protocol/messages/statement.h"

namespace fnf {

// For each lane, an index up to which all its slots are committed.
using Cut = std::vector<SlotIndex>;

// From the slot's leader, the paper's pre-prepare. From anyone, the answer to a FetchBatch.
struct Batch {
  Header header;
  Cut cut;              // Only in the primary's lane, in total order.
  SharedBytes bundles;  // Each behind its length, as a varint.

  bool operator==(const Batch&) const = default;
};

struct Vote {
  Phase phase{};
  Header header;
  Bytes share;

  bool operator==(const Vote&) const = default;
};

struct Certificate {
  Phase phase{};
  Header header;
  Bytes signature;

  bool operator==(const Certificate&) const = default;
};

// How far a journal reaches: the latest epoch that it has opened, and its last record. This never
// falls for a replica that may vote, since one that loses its journal rejoins in a later epoch.
struct JournalEnd {
  Epoch epoch{};
  RecordId record{};

  auto operator<=>(const JournalEnd&) const = default;
};

// A replica's note to its future self, which its peers keep for it (rule F4).
struct JournalMark {
  JournalEnd end;
  Nonce start{};  // Of the process that made it.

  bool operator==(const JournalMark&) const = default;
};

struct MarkAnswer {
  Nonce start{};                    // From the question.
  std::optional<JournalMark> mark;  // The highest that the asker has ever sent us, if any.

  bool operator==(const MarkAnswer&) const = default;
};

// The heartbeat, from which a replica learns what it has missed.
struct Heartbeat {
  Epoch epoch{};
  SlotIndex proposed{};  // In the sender's own lane.
  Cut committed;
  Epoch base{};                // The oldest epoch that it keeps.
  std::optional<Nonce> nonce;  // While it has forgotten its votes.

  // Release 1 neither sends nor reads the rest.
  std::optional<Versions> offer;  // The highest that the sender is willing to run (rule N1).
  std::optional<JournalMark> mark;
  std::optional<Nonce> question;  // The sender has just started, and asks for its mark.
  std::optional<MarkAnswer> answer;

  bool operator==(const Heartbeat&) const = default;
};

// Asks for a lane's stable checkpoint, and its best certificates from one slot to another.
struct FetchCertificates {
  Slot first;
  SlotIndex last{};

  bool operator==(const FetchCertificates&) const = default;
};

struct FetchBatch {
  Slot slot;

  bool operator==(const FetchBatch&) const = default;
};

// Passes on a bundle that its client sent to everyone.
struct Forward {
  Epoch epoch{};
  // The sender is timing it. To the leader this asks for priority; to others it is a relay.
  bool timed = false;
  SharedBytes bundle;

  bool operator==(const Forward&) const = default;
};

}  // namespace fnf
