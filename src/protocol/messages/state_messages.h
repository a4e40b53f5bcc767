// What replicas tell each other about their state. The protocol core has no part in it.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

constexpr std::size_t kChunkBytesMax = kMiB;

// Asks for an offer, and for the snapshot to be kept a while longer.
struct FetchOffer {
  bool operator==(const FetchOffer&) const = default;
};

struct Offer {
  enum class Kind : std::uint8_t { none, preparing, ready };

  Kind kind{};
  // Once it is ready: the length of the snapshot's stream, and the Merkle root of its chunks.
  std::uint64_t bytes = 0;
  Digest root{};

  bool operator==(const Offer&) const = default;
};

struct FetchChunk {
  std::uint64_t index = 0;

  bool operator==(const FetchChunk&) const = default;
};

struct Chunk {
  std::uint64_t index = 0;
  SharedBytes bytes;
  Bytes path;  // To the offer's root.

  bool operator==(const Chunk&) const = default;
};

// The first eight bytes of each bucket's running digest.
struct ResultDigests {
  std::vector<std::uint64_t> buckets;

  bool operator==(const ResultDigests&) const = default;
};

struct StateMessage {
  Epoch epoch{};  // It concerns the state with which this epoch began.
  std::variant<FetchOffer, Offer, FetchChunk, Chunk, ResultDigests> body;

  bool operator==(const StateMessage&) const = default;
};

}  // namespace fnf
