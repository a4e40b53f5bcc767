// The messages with which replicas transfer snapshots of their state (rules G1 to G5) and compare
// their results (rule X7). The protocol core does not handle them.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

constexpr std::size_t kChunkBytesMax = kMiB;

// Asks a peer for its Offer of a snapshot, and to keep that snapshot a while longer.
struct FetchOffer {
  bool operator==(const FetchOffer&) const = default;
};

// Says whether a peer can serve a snapshot. The asker trusts a digest that f+1 peers offer.
struct Offer {
  enum class Kind : std::uint8_t { none, preparing, ready };

  Kind kind{};
  // The snapshot's digest, set once it is ready: its length, and the Merkle root of its chunks.
  std::uint64_t bytes = 0;
  Digest root{};

  bool operator==(const Offer&) const = default;
};

struct FetchChunk {
  std::uint64_t index = 0;

  bool operator==(const FetchChunk&) const = default;
};

// One piece of a snapshot, which the receiver can check alone against the offered root.
struct Chunk {
  std::uint64_t index = 0;
  SharedBytes bytes;
  Bytes path;  // The Merkle path from this chunk to the offer's root.

  bool operator==(const Chunk&) const = default;
};

// The first eight bytes of each bucket's running digest. Replicas exchange these after each epoch,
// so that one whose execution has diverged finds out.
struct ResultDigests {
  std::vector<std::uint64_t> buckets;

  bool operator==(const ResultDigests&) const = default;
};

struct StateMessage {
  Epoch epoch{};  // The message concerns the state with which this epoch began.
  std::variant<FetchOffer, Offer, FetchChunk, Chunk, ResultDigests> body;

  bool operator==(const StateMessage&) const = default;
};

}  // namespace fnf
