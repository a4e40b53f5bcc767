#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "crypto/merkle.h"
#include "protocol/state_messages.h"
#include "storage/state_store.h"

namespace fnf {

// A snapshot as donors offer it: one stream of sized keys and values, in order, cut into chunks of
// one length (rule G1). It depends on the logical contents alone.
class SnapshotImage {
 public:
  SnapshotImage(std::shared_ptr<const StateSnapshot> snapshot, std::size_t chunk_bytes)
      : snapshot_(std::move(snapshot)), chunk_bytes_(chunk_bytes) {}

  // Hashes a few more chunks. Nothing is read until the first call.
  void prepare();
  [[nodiscard]] bool ready() const { return tree_.has_value(); }

  [[nodiscard]] Offer offer() const;
  // Empty unless it is ready, and has such a chunk.
  [[nodiscard]] std::optional<Chunk> chunk(std::uint64_t index) const;

 private:
  // A place in the stream: so many bytes after the start of the first entry whose key is not below
  // `key`. That is cut short, so that long keys cannot fill the memory.
  struct Place {
    Bytes key;
    std::uint64_t skip = 0;
  };

  // The chunk that starts at `place`, which moves to its end.
  [[nodiscard]] Bytes read(Place& place) const;

  std::shared_ptr<const StateSnapshot> snapshot_;
  std::size_t chunk_bytes_;

  std::vector<Place> starts_;  // Of the chunks that are hashed.
  Place next_;
  std::uint64_t bytes_ = 0;
  std::vector<Digest> leaves_;
  std::optional<MerkleTree> tree_;
};

// A stream always ends with a chunk that is not full, if need be an empty one.
constexpr std::uint64_t chunk_count(std::uint64_t bytes, std::size_t chunk_bytes) {
  return bytes / chunk_bytes + 1;
}

}  // namespace fnf
