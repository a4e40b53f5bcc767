// Measures how much of a RocksDB's disk space still holds data. RocksDB cannot say: it learns that
// a value was erased or replaced only when a compaction meets both entries.
#pragma once

#include <rocksdb/db.h>

#include <atomic>
#include <cstdint>
#include <vector>

#include "base/bytes.h"
#include "storage/rocks_database.h"

namespace fnf {

// The keys from `first` up to, and without, `end`.
struct Region {
  Bytes first;
  Bytes end;
};

struct LiveData {
  std::uint64_t bytes = 0;  // What it would take in tables, or a little more.
  std::uint64_t largest_entry = 0;
};

class RocksSurvey {
 public:
  RocksSurvey(rocksdb::DB& db, RocksFamily family) : db_(db), family_(std::move(family)) {}

  // Divides the tables' keys into regions of about 64 MiB or more.
  [[nodiscard]] std::vector<Region> regions() const;

  // These two read no data.
  [[nodiscard]] std::uint64_t disk_bytes() const;
  [[nodiscard]] std::uint64_t disk_bytes(const Region& region) const;

  // Reads all that `snapshot` sees of the region, or the latest state if it is null. Gives up early
  // once `cancelled` is set. Throws Error if a table cannot be read.
  [[nodiscard]] LiveData live_data(const Region& region, const rocksdb::Snapshot* snapshot,
                                   const std::atomic<bool>& cancelled) const;

 private:
  rocksdb::DB& db_;
  RocksFamily family_;
};

}  // namespace fnf
