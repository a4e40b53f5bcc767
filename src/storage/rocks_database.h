#pragma once

#include <rocksdb/db.h>
#include <rocksdb/sst_file_writer.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "storage/rocks_watch.h"

namespace fnf {

// A handle that keeps a column family readable, even after the family has been dropped.
using RocksFamily = std::shared_ptr<rocksdb::ColumnFamilyHandle>;

// An open RocksDB and its column families, which are named `state-N`. The lowest-numbered family is
// the current state. The others are "drafts", in which state transfer builds a replacement.
// Thread-safe, except that current() must not run concurrently with promote().
class RocksDatabase {
 public:
  struct Draft {
    std::uint64_t number;
    RocksFamily family;
    std::filesystem::path scratch_file;  // Like scratch_file(), but for this draft.
  };

  // Opens the database and drops every draft. If the folder is damaged, it is set aside and the
  // database starts empty.
  explicit RocksDatabase(std::filesystem::path folder);
  RocksDatabase(const RocksDatabase&) = delete;
  RocksDatabase& operator=(const RocksDatabase&) = delete;
  // Flushes the state, and ignores a failure to do so.
  ~RocksDatabase();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] rocksdb::DB& db() const { return *db_; }
  [[nodiscard]] const rocksdb::Options& options() const { return options_; }
  [[nodiscard]] const RocksFamily& current() const { return current_; }
  // A slower form of current() that may run concurrently with promote().
  [[nodiscard]] RocksFamily hold_current();

  // Throws Error unless `status` is OK. If the status shows damage, this also marks the folder, so
  // that the next opening sets it aside.
  void check(const char* action, const rocksdb::Status& status) const;

  // Implements StateStore::check_files.
  void check_files() { watch_->check_files(*db_); }

  void flush();

  // Whether compaction is so far behind that RocksDB delays or stops writes.
  [[nodiscard]] bool is_throttled() const;

  // The file in which the current state's next table is built. The next opening removes it if it is
  // left behind.
  [[nodiscard]] std::filesystem::path scratch_file() const;
  [[nodiscard]] std::unique_ptr<rocksdb::SstFileWriter> begin_table(
      const RocksFamily& family, const std::filesystem::path& file) const;
  // Durably moves a finished table into a family.
  rocksdb::Status ingest(const RocksFamily& family, const std::filesystem::path& table);

  Draft begin_draft();
  // Durably makes a draft the current state. The draft's contents must already be durable.
  void promote(const Draft& draft);
  // Drops a draft. Does nothing if the draft has been promoted.
  void abandon(const Draft& draft);

 private:
  rocksdb::Status open();
  rocksdb::Status drop(const RocksFamily& family);
  void remove_scratch_files() const;

  const std::filesystem::path folder_;
  rocksdb::Options options_;
  std::unique_ptr<rocksdb::DB> db_;
  std::optional<RocksWatch> watch_;  // Set once the database is open.

  std::mutex current_mutex_;  // Keeps the state from being dropped while it is flushed.
  RocksFamily current_;

  std::mutex drafts_mutex_;
  std::map<std::uint64_t, RocksFamily> drafts_;
  std::uint64_t next_number_ = 0;
};

}  // namespace fnf
