#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <vector>

#include "base/bytes.h"

namespace fnf {

// The contents of one file of a MemoryDisk: the durable data, and the unsynced writes on top of it.
class MemoryFile {
 public:
  // Writes `bytes`, then zeros up to `size` bytes in all. `offset` and `size` are whole blocks.
  void write(std::uint64_t offset, Bytes bytes, std::uint64_t size);
  void reserve(std::uint64_t size);
  void sync();
  // Simulates a failed sync. As on Linux, the unsynced writes stay readable in the cache, but no
  // later sync makes them durable.
  void fail_sync();
  // Discards the writes that a failed sync left in the cache.
  void drop_cache() { cached_only_.clear(); }
  // Keeps, drops or tears each unsynced write.
  void crash(std::mt19937_64& random);

  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const;
  [[nodiscard]] std::uint64_t unsynced_bytes() const;

 private:
  struct Write {
    std::uint64_t offset;
    Bytes bytes;
    std::uint64_t size;
  };

  void persist(const Write& write);
  void persist_sector(const Write& write, std::uint64_t start);

  // The durable blocks, by offset. To save memory, padding and zeroed blocks are left out.
  std::map<std::uint64_t, Bytes> durable_blocks_;
  std::uint64_t durable_size_ = 0;
  std::map<std::uint64_t, Bytes> cached_only_;  // Whole blocks, by offset.
  std::vector<Write> unsynced_;
  std::uint64_t size_ = 0;
};

}  // namespace fnf
