#include <rocksdb/write_batch.h>

#include "storage/rocks_database.h"
#include "storage/rocks_replacement.h"
#include "storage/state_store.h"

namespace fnf {
namespace {

constexpr std::size_t kBatchBytesKeptMax = 4 * kMiB;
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
  explicit RocksSnapshot(const RocksDatabase& database)
      : database_(database), family_(database.current()), moment_(database.db().GetSnapshot()) {}
  RocksSnapshot(const RocksSnapshot&) = delete;
  RocksSnapshot& operator=(const RocksSnapshot&) = delete;
  ~RocksSnapshot() override { database_.db().ReleaseSnapshot(moment_); }

  void scan(ByteView first, const ScanVisitor& visit) const override {
    rocksdb::ReadOptions options;
    options.snapshot = moment_;
    // One pass over everything would evict what execution needs.
    options.fill_cache = false;
    options.readahead_size = kReadaheadBytes;
    scan_family(database_, family_, options, first, visit);
  }

 private:
  const RocksDatabase& database_;
  RocksFamily family_;
  const rocksdb::Snapshot* moment_;
};

// Writes go to one column family, and there is no write-ahead log. Memtables reach the disk whole
// and in order, so a crash leaves a prefix of the applied sets, and the journal supplies the rest.
class RocksStore final : public StateStore {
 public:
  explicit RocksStore(const std::filesystem::path& folder) : database_(folder) {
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
    rocksdb::ColumnFamilyHandle* const family = database_.current().get();
    batch_.Clear();
    for (const auto& [key, value] : changes) {
      database_.check("write",
                      value ? batch_.Put(family, key, *value) : batch_.Delete(family, key));
    }
    database_.check("write", database_.db().Write(write_options_, &batch_));
    if (batch_.GetDataSize() > kBatchBytesKeptMax) batch_ = rocksdb::WriteBatch();
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    return std::make_unique<RocksSnapshot>(database_);
  }

  void make_durable() override { database_.flush(); }

  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return begin_rocks_replacement(database_);
  }

 private:
  RocksDatabase database_;
  rocksdb::ReadOptions read_options_;
  rocksdb::WriteOptions write_options_;
  rocksdb::WriteBatch batch_;
};

}  // namespace

std::unique_ptr<StateStore> open_rocks_store(const std::filesystem::path& folder) {
  return std::make_unique<RocksStore>(folder);
}

}  // namespace fnf
