#pragma once

#include <memory>

#include "base/invariant.h"
#include "storage/rocks_database.h"
#include "storage/state_store.h"

namespace fnf {

// Implements StateStore::begin_replacement by building the new state in a draft column family of
// the database.
//
// The entries arrive sorted, so they are written straight into table files. The tables do not
// overlap, so RocksDB adds them to its last level without a memtable or a compaction.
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
    check(failure_);
    for (const auto& [key, value] : entries) {
      FNF_INVARIANT(value.has_value());
      if (!table_) begin_table();
      check(table_->Put(key, *value));
      // We count the bytes ourselves. After a failed write the file's size stops growing, and only
      // finishing the table reports the error.
      table_bytes_ += key.size() + value->size();
      if (table_bytes_ >= kTableBytes) finish_table();
    }
  }

  void install() override {
    check(failure_);
    if (table_) finish_table();
    database_.promote(draft_);
  }

 private:
  // Tables are kept small, because a table's index and filter stay in memory until it is finished.
  static constexpr std::uint64_t kTableBytes = 32 * kMiB;

  // A failure is permanent, because entries may be missing after it.
  void check(const rocksdb::Status& status) {
    if (status.ok()) return;
    failure_ = status;
    database_.check("replace", failure_);
  }

  void begin_table() {
    table_ = database_.begin_table(draft_.family, draft_.scratch_file);
    table_bytes_ = 0;
  }

  void finish_table() {
    check(table_->Finish());
    table_.reset();
    check(database_.ingest(draft_.family, draft_.scratch_file));
  }

  RocksDatabase& database_;
  const RocksDatabase::Draft draft_;
  std::unique_ptr<rocksdb::SstFileWriter> table_;
  std::uint64_t table_bytes_ = 0;
  rocksdb::Status failure_;
};

}  // namespace fnf
