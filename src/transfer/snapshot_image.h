#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "crypto/merkle.h"
#include "protocol/messages/state_messages.h"
#include "storage/state_store.h"

namespace fnf {

// A snapshot as donors offer it: one stream of sized keys and values, in order, cut into chunks of
// one length (rule G1). It depends on the logical contents alone.
class SnapshotImage {
 public:
  SnapshotImage(std::shared_ptr<const StateSnapshot> snapshot, std::size_t chunk_bytes)
      : snapshot_(std::move(snapshot)), chunk_bytes_(chunk_bytes) {}

  // Hashes a few more chunks. Nothing is read until the first call. Here and below, `cost` grows by
  // the bytes that were read.
  void prepare(std::size_t& cost);
  [[nodiscard]] bool ready() const { return tree_.has_value(); }

  [[nodiscard]] Offer offer() const;
  // Empty unless it is ready, and has such a chunk.
  std::optional<Chunk> chunk(std::uint64_t index, std::size_t& cost);

 private:
  // Where a chunk starts: so many bytes into the entry with this key.
  struct Place {
    std::uint64_t chunk = 0;
    Bytes key;
    std::uint64_t skip = 0;
  };

  // The chunk at `cursor_`, which moves on to the next.
  Bytes read(std::size_t& cost);

  std::shared_ptr<const StateSnapshot> snapshot_;
  std::size_t chunk_bytes_;

  Place cursor_;
  // Ascending. Where keys are long, only some chunks have one, or they would fill the memory.
  std::vector<Place> places_{Place{}};
  std::uint64_t bytes_ = 0;
  std::vector<Digest> leaves_;
  std::optional<MerkleTree> tree_;
};

// A stream always ends with a chunk that is not full, if need be an empty one.
constexpr std::uint64_t chunk_count(std::uint64_t bytes, std::size_t chunk_bytes) {
  return bytes / chunk_bytes + 1;
}

}  // namespace fnf
