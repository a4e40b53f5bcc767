#include <rocksdb/write_batch.h>

#include "storage/rocks_database.h"
#include "storage/rocks_options.h"
#include "storage/rocks_reclaimer.h"
#include "storage/rocks_replacement.h"
#include "storage/sorted_changes.h"
#include "storage/state_store.h"

namespace fnf {
namespace {

constexpr std::size_t kBatchBytesKeptMax = 4 * kMiB;
constexpr std::size_t kTableBytesMin = 8 * kMiB;
constexpr std::size_t kReadaheadBytes = 256 * kKiB;

void scan_family(const RocksDatabase& database, const RocksFamily& family,
                 const rocksdb::ReadOptions& options, ByteView first, const ScanVisitor& visit) {
  const std::unique_ptr<rocksdb::Iterator> entry(database.db().NewIterator(options, family.get()));
  for (entry->Seek(first); entry->Valid(); entry->Next()) {
    if (!visit(entry->key().ToStringView(), entry->value().ToStringView())) break;
  }
  database.check("read", entry->status());
}

class RocksSnapshot final : public StateSnapshot {
 public:
  RocksSnapshot(const RocksDatabase& database, RocksReclaimer::Snapshot moment)
      : database_(database), family_(database.current()), moment_(std::move(moment)) {}

  void scan(ByteView first, const ScanVisitor& visit) const override {
    rocksdb::ReadOptions options;
    options.snapshot = moment_.get();
    // A scan of the whole state would evict the cached blocks that execution needs.
    options.fill_cache = false;
    options.readahead_size = kReadaheadBytes;
    scan_family(database_, family_, options, first, visit);
  }

 private:
  const RocksDatabase& database_;
  RocksFamily family_;
  RocksReclaimer::Snapshot moment_;
};

// The state store on RocksDB. Writes go to one column family, and RocksDB's own write-ahead log is
// off. Memtables and tables reach the disk whole and in order, so a crash leaves the effect of some
// prefix of the apply() calls, and the replica redoes the rest from its journal.
class RocksStore final : public StateStore {
 public:
  RocksStore(const std::filesystem::path& folder, std::chrono::milliseconds reclaim_interval)
      : database_(folder), reclaimer_(database_, reclaim_interval) {
    write_options_.disableWAL = true;
  }

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    Bytes value;
    const rocksdb::Status status =
        database_.db().Get(read_options_, database_.current().get(), key, &value);
    if (status.IsNotFound()) return std::nullopt;
    database_.check("read", status);
    return value;
  }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    if (!precedes_end(first, end)) return;
    const rocksdb::Slice bound(end);
    rocksdb::ReadOptions options;
    if (!end.empty()) options.iterate_upper_bound = &bound;
    scan_family(database_, database_.current(), options, first, visit);
  }

  void apply(std::span<const StateChange> changes) override {
    std::size_t bytes = 0;
    for (const auto& [key, value] : changes) bytes += key.size() + (value ? value->size() : 0);
    // RocksDB holds back only ordinary writes while its compaction is behind.
    if (bytes < kTableBytesMin || database_.is_throttled()) return erase_and_apply({}, changes);
    add_table(changes);
    reclaimer_.note_write({}, changes);
  }

  void note_cached_write(std::span<const StateChange> changes) override {
    reclaimer_.note_load(changes);
  }

  void erase_and_apply(std::span<const KeyRange> ranges,
                       std::span<const StateChange> changes) override {
    rocksdb::ColumnFamilyHandle* const family = database_.current().get();
    batch_.Clear();
    for (const KeyRange& range : ranges)
      database_.check("write", erase_rocks_range(batch_, family, range));
    visit_sorted(changes, [&](const StateChange& change) {
      database_.check("write", change.value ? batch_.Put(family, change.key, *change.value)
                                            : batch_.Delete(family, change.key));
    });
    database_.check("write", database_.db().Write(write_options_, &batch_));
    reclaimer_.note_write(ranges, changes);
    if (batch_.GetDataSize() > kBatchBytesKeptMax) batch_ = rocksdb::WriteBatch();
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    return std::make_unique<RocksSnapshot>(database_, reclaimer_.take_snapshot());
  }

  void make_durable() override { database_.flush(); }

  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return std::make_unique<RocksReplacement>(database_);
  }

  void check_files() override { database_.check_files(); }

 private:
  // Writes the changes straight into a table, which costs far less than passing them through a
  // memtable. The table is durable at once, so all earlier writes must become durable first.
  void add_table(std::span<const StateChange> changes) {
    database_.flush();
    const std::filesystem::path file = database_.scratch_file();
    const auto table = database_.begin_table(database_.current(), file);
    visit_sorted(changes, [&](const StateChange& change) {
      database_.check("write", change.value ? table->Put(change.key, *change.value)
                                            : table->Delete(change.key));
    });
    database_.check("write", table->Finish());
    database_.check("write", database_.ingest(database_.current(), file));
  }

  RocksDatabase database_;
  mutable RocksReclaimer reclaimer_;
  rocksdb::ReadOptions read_options_;
  rocksdb::WriteOptions write_options_;
  rocksdb::WriteBatch batch_;
};

}  // namespace

std::unique_ptr<StateStore> open_rocks_store(const std::filesystem::path& folder,
                                             std::chrono::milliseconds reclaim_interval) {
  return std::make_unique<RocksStore>(folder, reclaim_interval);
}

}  // namespace fnf
