// What replicas send each other. The journal's records are messages too.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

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
  SharedBytes bundle;

  bool operator==(const Forward&) const = default;
};

using Message =
    std::variant<Batch, Vote, Certificate, Progress, FetchCertificates, FetchBatch, Forward>;

// Small messages have a connection of their own, so that they never wait behind large ones.
enum class Traffic : std::uint8_t { control, bulk };

Traffic traffic_of(const Message& message);

// The epoch that a message belongs to.
Epoch epoch_of(const Message& message);

}  // namespace fnf
