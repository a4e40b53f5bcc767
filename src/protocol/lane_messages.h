// The messages of normal operation.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/nonce.h"
#include "protocol/statement.h"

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

// The heartbeat, from which a replica learns what it has missed.
struct Progress {
  Epoch epoch{};
  SlotIndex proposed{};  // In the sender's own lane.
  Cut committed;
  Epoch base{};                // The oldest epoch that it keeps.
  std::optional<Nonce> nonce;  // While it has forgotten its votes.

  bool operator==(const Progress&) const = default;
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
