#pragma once

#include <rocksdb/db.h>

#include <cstdint>
#include <filesystem>

#include "storage/open_path.h"
#include "storage/recent_changes.h"

namespace fnf {

// Detects that someone has deleted, moved or replaced the files of an open RocksDB. RocksDB would
// not notice for a long time: it goes on reading the files that it has open, and writes nothing
// until a memtable is full.
class RocksWatch {
 public:
  explicit RocksWatch(const std::filesystem::path& folder);

  // Throws Error, with the cause, unless the folder is still this database's. Thread-safe.
  void check_folder() const;
  // Does the same, and also throws if a file that `db` needs is missing. Only one thread may call
  // it.
  void check_files(rocksdb::DB& db);

 private:
  OpenPath folder_;
  // RocksDB never rewrites its IDENTITY file, so a change to that file shows that the folder's
  // contents were replaced.
  OpenPath identity_;
  const std::uint64_t identity_modified_;
  RecentChanges recent_changes_;
};

}  // namespace fnf
