// Measures how much of a RocksDB's disk space still holds live data. RocksDB itself cannot tell,
// because it learns that a value was erased or overwritten only when a compaction meets both
// entries.
#pragma once

#include <rocksdb/db.h>

#include <atomic>
#include <cstdint>
#include <vector>

#include "base/bytes.h"
#include "storage/rocks_database.h"

namespace fnf {

// The keys from `first` up to, but not including, `end`.
struct Region {
  Bytes first;
  Bytes end;
};

struct LiveData {
  std::uint64_t bytes = 0;  // The space that the data would take in tables, slightly overestimated.
  std::uint64_t largest_entry = 0;
};

class RocksSurvey {
 public:
  RocksSurvey(rocksdb::DB& db, RocksFamily family) : db_(db), family_(std::move(family)) {}

  // Divides the tables' keys into regions of about 64 MiB or more.
  [[nodiscard]] std::vector<Region> regions() const;

  // The size of the tables, in all or within a region. Neither call reads any data.
  [[nodiscard]] std::uint64_t disk_bytes() const;
  [[nodiscard]] std::uint64_t disk_bytes(const Region& region) const;

  // Measures the region by reading it as of `snapshot`, or in its latest state if that is null.
  // Stops early once `cancelled` is set. Throws Error if a table cannot be read.
  [[nodiscard]] LiveData live_data(const Region& region, const rocksdb::Snapshot* snapshot,
                                   const std::atomic<bool>& cancelled) const;

 private:
  rocksdb::DB& db_;
  RocksFamily family_;
};

}  // namespace fnf
