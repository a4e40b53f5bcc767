#pragma once

#include <rocksdb/db.h>

#include <cstdint>
#include <filesystem>

#include "storage/open_path.h"
#include "storage/recent_changes.h"

namespace fnf {

// Notices when an open RocksDB's files are taken from under it. RocksDB itself goes on reading the
// files that it has open, and writes nothing until a memtable is full.
class RocksWatch {
 public:
  explicit RocksWatch(const std::filesystem::path& folder);

  // Throws Error, with the cause, unless the folder is still this database's. Thread-safe.
  void check_folder() const;
  // Also throws if a file that `db` needs is missing. For any one thread.
  void check_files(rocksdb::DB& db);

 private:
  OpenPath folder_;
  // RocksDB never rewrites this file, so it shows when the folder's contents are exchanged.
  OpenPath identity_;
  const std::uint64_t identity_modified_;
  RecentChanges recent_changes_;
};

}  // namespace fnf
