#include "storage/rocks_replacement.h"

#include <rocksdb/sst_file_writer.h>

#include "base/invariant.h"

namespace fnf {
namespace {

// A table's index and filter are in memory until it is finished.
constexpr std::uint64_t kTableBytes = 32 * kMiB;

// The entries come sorted, so they are written straight into tables. These do not overlap, and so
// join the last level with no memtable and no compaction.
class RocksReplacement final : public StateReplacement {
 public:
  explicit RocksReplacement(RocksDatabase& database)
      : database_(database), draft_(database.begin_draft()) {}
  RocksReplacement(const RocksReplacement&) = delete;
  RocksReplacement& operator=(const RocksReplacement&) = delete;

  ~RocksReplacement() override {
    table_.reset();
    std::error_code ignored;
    std::filesystem::remove(draft_.scratch_file, ignored);
    database_.abandon(draft_);
  }

  void add(std::span<const StateChange> entries) override {
    for (const auto& [key, value] : entries) {
      FNF_INVARIANT(value.has_value());
      if (!table_) begin_table();
      database_.check("replace", table_->Put(key, *value));
      if (table_->FileSize() >= kTableBytes) finish_table();
    }
  }

  void install() override {
    if (table_) finish_table();
    database_.promote(draft_);
  }

 private:
  void begin_table() {
    auto table = std::make_unique<rocksdb::SstFileWriter>(rocksdb::EnvOptions(database_.options()),
                                                          database_.options(), draft_.family.get(),
                                                          /*invalidate_page_cache=*/false);
    database_.check("replace", table->Open(draft_.scratch_file));
    table_ = std::move(table);
  }

  // Makes it durable too.
  void finish_table() {
    database_.check("replace", table_->Finish());
    table_.reset();
    rocksdb::IngestExternalFileOptions options;
    options.move_files = true;
    options.write_global_seqno = false;
    database_.check("replace", database_.db().IngestExternalFile(draft_.family.get(),
                                                                 {draft_.scratch_file}, options));
  }

  RocksDatabase& database_;
  const RocksDatabase::Draft draft_;
  std::unique_ptr<rocksdb::SstFileWriter> table_;
};

}  // namespace

std::unique_ptr<StateReplacement> begin_rocks_replacement(RocksDatabase& database) {
  return std::make_unique<RocksReplacement>(database);
}

}  // namespace fnf
