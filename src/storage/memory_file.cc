#include "storage/memory_file.h"

#include <algorithm>

#include "base/invariant.h"
#include "storage/disk.h"

namespace fnf {
namespace {

// The unit that a disk writes atomically.
constexpr std::uint64_t kSectorBytes = 512;

// Applies a write to `window`, which holds the file's contents from `window_offset` on. The write
// covers `size` bytes at `offset`, and consists of `bytes` followed by zeros.
void overlay(Bytes& window, std::uint64_t window_offset, std::uint64_t offset, ByteView bytes,
             std::uint64_t size) {
  const std::uint64_t first = std::max(window_offset, offset);
  const std::uint64_t end = std::min(window_offset + window.size(), offset + size);
  if (first >= end) return;
  char* const target = window.data() + (first - window_offset);
  bytes.remove_prefix(std::min<std::uint64_t>(first - offset, bytes.size()));
  std::fill(target + bytes.copy(target, end - first), target + (end - first), '\0');
}

}  // namespace

void MemoryFile::write(std::uint64_t offset, Bytes bytes, std::uint64_t size) {
  FNF_INVARIANT(offset % kBlockBytes == 0 && size % kBlockBytes == 0 && bytes.size() <= size);
  if (size == 0) return;
  reserve(offset + size);
  unsynced_.push_back({offset, std::move(bytes), size});
}

void MemoryFile::reserve(std::uint64_t size) { size_ = std::max(size_, size); }

void MemoryFile::sync() {
  for (const Write& write : unsynced_) persist(write);
  unsynced_.clear();
  durable_size_ = size_;
}

void MemoryFile::fail_sync() {
  for (const Write& write : unsynced_) {
    for (std::uint64_t at = write.offset; at < write.offset + write.size; at += kBlockBytes) {
      Bytes& block = cached_only_[at];
      block.resize(kBlockBytes);
      overlay(block, at, write.offset, write.bytes, write.size);
    }
  }
  unsynced_.clear();
}

void MemoryFile::crash(std::mt19937_64& random) {
  enum Fate : std::uint8_t { lost, kept, torn, fates };
  if (random() % 2 == 0) durable_size_ = size_;
  for (const Write& write : unsynced_) {
    const std::uint64_t fate = random() % fates;
    if (fate == kept) persist(write);
    if (fate != torn) continue;
    for (std::uint64_t start = 0; start < write.size; start += kSectorBytes) {
      if (random() % 2 == 0) persist_sector(write, start);
    }
  }
  unsynced_.clear();
  drop_cache();
  size_ = durable_size_;
}

Bytes MemoryFile::read(std::uint64_t offset, std::size_t size) const {
  if (offset >= size_) return {};
  Bytes window(std::min<std::uint64_t>(size, size_ - offset), '\0');
  for (auto block = durable_blocks_.lower_bound(offset - offset % kBlockBytes);
       block != durable_blocks_.end() && block->first < offset + window.size(); ++block) {
    overlay(window, offset, block->first, block->second, block->second.size());
  }
  for (const auto& [at, block] : cached_only_) overlay(window, offset, at, block, block.size());
  for (const Write& write : unsynced_)
    overlay(window, offset, write.offset, write.bytes, write.size);
  return window;
}

std::uint64_t MemoryFile::unsynced_bytes() const {
  std::uint64_t total = 0;
  for (const Write& write : unsynced_) total += write.bytes.size();
  return total;
}

void MemoryFile::persist(const Write& write) {
  cached_only_.erase(cached_only_.lower_bound(write.offset),
                     cached_only_.lower_bound(write.offset + write.size));
  durable_blocks_.erase(durable_blocks_.lower_bound(write.offset),
                        durable_blocks_.lower_bound(write.offset + write.size));
  for (std::uint64_t start = 0; start < write.bytes.size(); start += kBlockBytes) {
    durable_blocks_[write.offset + start] = write.bytes.substr(start, kBlockBytes);
  }
  durable_size_ = std::max(durable_size_, write.offset + write.size);
}

void MemoryFile::persist_sector(const Write& write, std::uint64_t start) {
  const std::uint64_t block_offset = write.offset + start - start % kBlockBytes;
  Bytes& block = durable_blocks_[block_offset];
  block.resize(kBlockBytes);
  const ByteView rest =
      ByteView(write.bytes).substr(std::min<std::uint64_t>(start, write.bytes.size()));
  overlay(block, block_offset, write.offset + start, rest, kSectorBytes);
  durable_size_ = std::max(durable_size_, write.offset + start + kSectorBytes);
}

}  // namespace fnf
