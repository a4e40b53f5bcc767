#include "transfer/snapshot_image.h"

#include <array>

#include "base/codec.h"

namespace fnf {

namespace {

constexpr std::size_t kPlaceKeyBytesMax = 512;
constexpr int kChunksPerStep = 4;

}  // namespace

Bytes SnapshotImage::read(Place& place) const {
  Bytes chunk;
  chunk.reserve(chunk_bytes_);
  Bytes sizes;
  std::uint64_t unwanted = std::exchange(place.skip, 0);
  snapshot_->scan(Bytes(place.key), [&](ByteView key, ByteView value) {
    if (const ByteView prefix = key.substr(0, kPlaceKeyBytesMax); prefix != place.key) {
      place.key = prefix;
      place.skip = 0;
    }
    sizes.clear();
    ByteWriter(sizes).varint(key.size()).varint(value.size());
    for (ByteView part : {ByteView(sizes), key, value}) {
      const std::size_t skipped = std::min(unwanted, part.size());
      const ByteView taken = part.substr(skipped, chunk_bytes_ - chunk.size());
      unwanted -= skipped;
      chunk += taken;
      place.skip += skipped + taken.size();
    }
    return chunk.size() < chunk_bytes_;
  });
  return chunk;
}

void SnapshotImage::prepare() {
  for (int step = 0; step < kChunksPerStep && !ready(); ++step) {
    starts_.push_back(next_);
    const Bytes chunk = read(next_);
    bytes_ += chunk.size();
    leaves_.push_back(merkle_leaf(chunk));
    if (chunk.size() < chunk_bytes_) tree_.emplace(std::move(leaves_));
  }
}

Offer SnapshotImage::offer() const {
  if (!tree_) return {Offer::Kind::preparing, 0, {}};
  return {Offer::Kind::ready, bytes_, tree_->root()};
}

std::optional<Chunk> SnapshotImage::chunk(std::uint64_t index) const {
  if (!tree_ || index >= starts_.size()) return std::nullopt;
  Place place = starts_[index];
  return Chunk{index, SharedBytes(read(place)), tree_->path(index)};
}

}  // namespace fnf
