#pragma once

#include <rocksdb/db.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "storage/rocks_watch.h"

namespace fnf {

// A column family stays readable for as long as this is held, even once it is dropped.
using RocksFamily = std::shared_ptr<rocksdb::ColumnFamilyHandle>;

// An open RocksDB and its column families `state-N`. The lowest-numbered is the state, and the
// others are drafts of a replacement. Thread-safe, but for promote() against current().
class RocksDatabase {
 public:
  struct Draft {
    std::uint64_t number;
    RocksFamily family;
    std::filesystem::path scratch_file;  // Removed at the next opening, if it is left behind.
  };

  // Drops every draft. Starts empty if the folder is damaged.
  explicit RocksDatabase(std::filesystem::path folder);
  RocksDatabase(const RocksDatabase&) = delete;
  RocksDatabase& operator=(const RocksDatabase&) = delete;
  // Flushes, if it can.
  ~RocksDatabase();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] rocksdb::DB& db() const { return *db_; }
  [[nodiscard]] const rocksdb::Options& options() const { return options_; }
  [[nodiscard]] const RocksFamily& current() const { return current_; }
  // Slower, but safe against promote().
  [[nodiscard]] RocksFamily hold_current();

  // Throws Error unless `status` is fine. Damage also marks the folder for the next opening.
  void check(const char* action, const rocksdb::Status& status) const;

  // As StateStore::check_files.
  void check_files() { watch_->check_files(*db_); }

  void flush();

  Draft begin_draft();
  // Moves the finished table in its scratch file into the draft, durably.
  rocksdb::Status ingest(const Draft& draft);
  // Makes a draft the state, durably. Its contents must be durable already.
  void promote(const Draft& draft);
  // Does nothing to one that was promoted.
  void abandon(const Draft& draft);

 private:
  rocksdb::Status open();
  rocksdb::Status drop(const RocksFamily& family);
  void remove_scratch_files() const;

  const std::filesystem::path folder_;
  rocksdb::Options options_;
  std::unique_ptr<rocksdb::DB> db_;
  std::optional<RocksWatch> watch_;  // Once it is open.

  std::mutex current_mutex_;  // Keeps the state from being dropped while it is flushed.
  RocksFamily current_;

  std::mutex drafts_mutex_;
  std::map<std::uint64_t, RocksFamily> drafts_;
  std::uint64_t next_number_ = 0;
};

}  // namespace fnf
