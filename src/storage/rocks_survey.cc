#include "storage/rocks_survey.h"

#include <rocksdb/metadata.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "fnf/error.h"

namespace fnf {
namespace {

// Regions are large because RocksDB's sizes are accurate only to a block, and one block can hold a
// large value.
constexpr std::uint64_t kRegionBytesMin = 64 * kMiB;
constexpr std::size_t kSurveyReadaheadBytes = 256 * kKiB;

// Estimates the space that an entry takes in a table. It errs on the high side, because a low
// estimate would make the reclaimer compact the same data again and again.
std::uint64_t bytes_in_table(ByteView previous_key, ByteView key, std::size_t value_bytes) {
  constexpr std::size_t kFramingBytes = 16;  // Lengths, sequence number and Bloom filter.
  constexpr std::size_t kLongKeyBytes = 256;
  // A long key also takes significant space in the index.
  if (key.size() > kLongKeyBytes) return 3 * key.size() + value_bytes + kFramingBytes;
  // When many entries fit in a block, most of them omit the prefix that their key shares with the
  // previous key.
  const auto shared =
      static_cast<std::size_t>(std::ranges::mismatch(key, previous_key).in1 - key.begin());
  const std::size_t entry = key.size() - shared * 7 / 8 + value_bytes + kFramingBytes;
  return entry + std::min(entry / 16, 3 * key.size() + 4 * kFramingBytes);
}

}  // namespace

std::vector<Region> RocksSurvey::regions() const {
  rocksdb::ColumnFamilyMetaData tables;
  db_.GetColumnFamilyMetaData(family_.get(), &tables);
  std::set<Bytes> edges;
  for (const rocksdb::LevelMetaData& level : tables.levels) {
    for (const rocksdb::SstFileMetaData& table : level.files) {
      edges.insert(table.smallestkey);
      edges.insert(table.largestkey + '\0');
    }
  }
  if (edges.empty()) return {};
  const Bytes& end = *edges.rbegin();
  std::vector<Region> regions{{*edges.begin(), end}};
  for (const Bytes& edge : edges) {
    if (disk_bytes({regions.back().first, edge}) < kRegionBytesMin) continue;
    if (disk_bytes({edge, end}) < kRegionBytesMin) break;
    regions.back().end = edge;
    regions.push_back({edge, end});
  }
  return regions;
}

std::uint64_t RocksSurvey::disk_bytes() const {
  std::uint64_t bytes = 0;
  db_.GetIntProperty(family_.get(), rocksdb::DB::Properties::kLiveSstFilesSize, &bytes);
  return bytes;
}

std::uint64_t RocksSurvey::disk_bytes(const Region& region) const {
  const rocksdb::Range range(region.first, region.end);
  std::uint64_t bytes = 0;
  std::ignore = db_.GetApproximateSizes(family_.get(), &range, 1, &bytes);
  return bytes;
}

LiveData RocksSurvey::live_data(const Region& region, const rocksdb::Snapshot* snapshot,
                                const std::atomic<bool>& cancelled) const {
  const rocksdb::Slice end(region.end);
  rocksdb::ReadOptions options;
  options.snapshot = snapshot;
  options.iterate_upper_bound = &end;
  options.fill_cache = false;
  options.readahead_size = kSurveyReadaheadBytes;
  const std::unique_ptr<rocksdb::Iterator> entry(db_.NewIterator(options, family_.get()));
  LiveData live;
  Bytes previous_key;
  for (entry->Seek(region.first); entry->Valid() && !cancelled; entry->Next()) {
    const ByteView key = entry->key().ToStringView();
    const std::uint64_t bytes = bytes_in_table(previous_key, key, entry->value().size());
    live.bytes += bytes;
    live.largest_entry = std::max(live.largest_entry, bytes);
    previous_key = key;
  }
  if (!entry->status().ok()) throw Error(entry->status().ToString());
  return live;
}

}  // namespace fnf
