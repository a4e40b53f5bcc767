#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "crypto/merkle.h"
#include "protocol/messages/state_messages.h"
#include "storage/state_store.h"

namespace fnf {

// A snapshot in the form that is sent to peers: one stream of length-prefixed keys and values in
// key order, cut into chunks of equal length (rule G1). The stream depends only on the state's
// contents, so all correct replicas produce the same one.
class SnapshotImage {
 public:
  SnapshotImage(std::shared_ptr<const StateSnapshot> snapshot, std::size_t chunk_bytes)
      : snapshot_(std::move(snapshot)), chunk_bytes_(chunk_bytes) {}

  // Hashes a few more chunks. Nothing is read until the first call. This method and chunk() add the
  // bytes that they read to `bytes_read`, for the caller's rate limit.
  void prepare(std::size_t& bytes_read);
  [[nodiscard]] bool ready() const { return tree_.has_value(); }

  [[nodiscard]] Offer offer() const;
  // Returns nothing if the image is not ready, or has no such chunk.
  std::optional<Chunk> chunk(std::uint64_t index, std::size_t& bytes_read);

 private:
  // Where a chunk starts: `skip` bytes into the entry with this key.
  struct Place {
    std::uint64_t chunk = 0;
    Bytes key;
    std::uint64_t skip = 0;
  };

  // Reads the chunk at `cursor_`, and moves the cursor to the next chunk.
  Bytes read(std::size_t& bytes_read);

  std::shared_ptr<const StateSnapshot> snapshot_;
  std::size_t chunk_bytes_;

  Place cursor_;
  // An ascending index of where chunks start. Where keys are long it skips some chunks, or the keys
  // would fill the memory.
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
