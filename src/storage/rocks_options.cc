#include "storage/rocks_options.h"

#include <rocksdb/cache.h>
#include <rocksdb/env.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/slice_transform.h>
#include <rocksdb/table.h>
#include <rocksdb/version.h>

#include "base/bytes.h"
#include "base/descriptor_budget.h"

namespace fnf {
namespace {

// The store's memory goes to two memtables, the block cache, and compaction's buffers.
constexpr std::size_t kMemtableBytes = 16 * kMiB;
constexpr std::size_t kCacheBytes = 24 * kMiB;

// Discards RocksDB's own log. RocksDB 7.8 fails an assertion when it cannot write its log file, as
// happens on a full disk. Its errors reach us as statuses anyway.
class NoLog final : public rocksdb::Logger {
 public:
  NoLog() : Logger(rocksdb::HEADER_LEVEL) {}

  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
  void Logv(rocksdb::InfoLogLevel /*level*/, const char* /*format*/,
            va_list /*arguments*/) override {}
};

// Makes all keys share one memtable insertion hint, except those that end with a zero byte. Before
// version 9.2, RocksDB would use the same hint for erased ranges, which are kept in a separate
// list, and so corrupt the memtable. erase_rocks_range() therefore begins every range with a key
// that ends with a zero byte.
class SharedHint final : public rocksdb::SliceTransform {
 public:
  [[nodiscard]] const char* Name() const override { return "fnf.SharedHint"; }
  [[nodiscard]] rocksdb::Slice Transform(const rocksdb::Slice& key) const override {
    return {key.data(), 0};
  }
  [[nodiscard]] bool InDomain(const rocksdb::Slice& key) const override {
    return !key.ToStringView().ends_with('\0');
  }
};

// Sets every option that affects the format of a table. Later releases of RocksDB have defaults
// that 7.8 cannot read, and a state folder must be able to move between hosts.
void pin_format(rocksdb::BlockBasedTableOptions& table) {
  table.format_version = 5;
  table.checksum = rocksdb::kXXH3;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  table.data_block_index_type = rocksdb::BlockBasedTableOptions::kDataBlockBinarySearch;
#if ROCKSDB_MAJOR > 11 || (ROCKSDB_MAJOR == 11 && ROCKSDB_MINOR >= 8)
  table.separate_key_value_in_data_block = false;
  table.uniform_cv_threshold = -1;
#endif
}

rocksdb::BlockBasedTableOptions table_options() {
  rocksdb::BlockBasedTableOptions table;
  pin_format(table);
  table.block_cache = rocksdb::NewLRUCache(kCacheBytes, /*num_shard_bits=*/0);
  table.block_size = 8 * kKiB;
  // Indexes and filters grow with the state, so they must live in the cache, in small pieces.
  table.cache_index_and_filter_blocks = true;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  table.partition_filters = true;
  // Every read consults each file of level 0, and there are few enough of them to pin.
  table.pin_l0_filter_and_index_blocks_in_cache = true;
  return table;
}

void tune_writes(rocksdb::Options& options) {
  options.write_buffer_size = kMemtableBytes;
  options.max_write_buffer_number = 2;
  // Keys arrive sorted from one thread, so each insertion starts from where the last one ended.
  options.allow_concurrent_memtable_write = false;
  options.memtable_insert_with_hint_prefix_extractor = std::make_shared<SharedHint>();
  // A Bloom filter lets most reads skip searching the memtables.
  options.memtable_whole_key_filtering = true;
  options.memtable_prefix_bloom_size_ratio = 0.02;
  options.compression = rocksdb::kNoCompression;
  options.level_compaction_dynamic_level_bytes = true;
  options.level0_file_num_compaction_trigger = 8;
}

void bound_overheads(rocksdb::Options& options) {
  options.max_background_jobs = 2;
  options.max_file_opening_threads = 1;
  options.max_open_files = static_cast<int>(state_files_max());
  options.table_cache_numshardbits = 0;
  // Leaves deleting the files of a replaced state to a background thread.
  options.avoid_unnecessary_blocking_io = true;
  options.allow_fallocate = false;
  options.max_manifest_file_size = 8 * kMiB;
  options.info_log = std::make_shared<NoLog>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
}

}  // namespace

rocksdb::Options rocks_options() {
  rocksdb::Options options;
  options.create_if_missing = true;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table_options()));
  tune_writes(options);
  bound_overheads(options);
  return options;
}

rocksdb::Status erase_rocks_range(rocksdb::WriteBatch& batch, rocksdb::ColumnFamilyHandle* family,
                                  KeyRange range) {
  const Bytes second = Bytes(range.first) + '\0';
  rocksdb::Status status = batch.Delete(family, range.first);
  if (status.ok() && second < range.end) status = batch.DeleteRange(family, second, range.end);
  return status;
}

}  // namespace fnf
