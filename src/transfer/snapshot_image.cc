#include "transfer/snapshot_image.h"

#include <algorithm>

#include "base/codec.h"

namespace fnf {

namespace {

constexpr std::size_t kKeyBytesPerChunkMax = 4 * kKiB;
// Stepping to an entry takes about as long as reading this much.
constexpr std::size_t kCostPerEntry = 128;
constexpr int kChunksPerStep = 4;

}  // namespace

Bytes SnapshotImage::read(std::size_t& bytes_read) {
  Bytes chunk;
  chunk.reserve(chunk_bytes_);
  Bytes sizes;
  const Place start = cursor_;
  std::uint64_t unwanted = start.skip;
  snapshot_->scan(start.key, [&](ByteView key, ByteView value) {
    bytes_read += key.size() + value.size() + kCostPerEntry;
    sizes.clear();
    ByteWriter(sizes).varint(key.size()).varint(value.size());
    std::uint64_t passed = 0;
    for (const ByteView part : {ByteView(sizes), key, value}) {
      const std::size_t skipped = std::min(unwanted, part.size());
      const ByteView taken = part.substr(skipped, chunk_bytes_ - chunk.size());
      unwanted -= skipped;
      chunk += taken;
      passed += skipped + taken.size();
    }
    if (chunk.size() < chunk_bytes_) return true;
    cursor_ = {start.chunk + 1, Bytes(key), passed};
    return false;
  });
  return chunk;
}

void SnapshotImage::prepare(std::size_t& bytes_read) {
  for (int step = 0; step < kChunksPerStep && !ready(); ++step) {
    if (cursor_.key.size() < (cursor_.chunk - places_.back().chunk) * kKeyBytesPerChunkMax) {
      places_.push_back(cursor_);
    }
    const Bytes chunk = read(bytes_read);
    bytes_ += chunk.size();
    leaves_.push_back(merkle_leaf(chunk));
    if (chunk.size() < chunk_bytes_) tree_.emplace(std::move(leaves_));
  }
}

Offer SnapshotImage::offer() const {
  if (!tree_) return {Offer::Kind::preparing, 0, {}};
  return {Offer::Kind::ready, bytes_, tree_->root()};
}

std::optional<Chunk> SnapshotImage::chunk(std::uint64_t index, std::size_t& bytes_read) {
  if (!tree_ || index >= chunk_count(bytes_, chunk_bytes_)) return std::nullopt;
  const Place& nearest = *std::prev(std::partition_point(
      places_.begin(), places_.end(), [&](const Place& place) { return place.chunk <= index; }));
  if (cursor_.chunk > index || cursor_.chunk < nearest.chunk) cursor_ = nearest;
  while (cursor_.chunk < index) read(bytes_read);
  return Chunk{index, SharedBytes(read(bytes_read)), tree_->path(index)};
}

}  // namespace fnf
