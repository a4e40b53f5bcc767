// Wrappers for the calls that differ between releases of RocksDB, from 7.8 on.
#pragma once

#include <rocksdb/db.h>
#include <rocksdb/version.h>

#include <memory>

namespace fnf {

// Calls `open` with the output argument that this release's DB::Open or DB::OpenForReadOnly
// expects, and leaves the result in `db`.
template <class Open>
rocksdb::Status open_into(std::unique_ptr<rocksdb::DB>& db, const Open& open) {
#if ROCKSDB_MAJOR >= 10
  return open(&db);
#else
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = open(&opened);
  db.reset(opened);
  return status;
#endif
}

// Undoes one call of DisableFileDeletions(), and leaves any others in force.
inline rocksdb::Status enable_file_deletions(rocksdb::DB& db) {
#if ROCKSDB_MAJOR >= 9
  return db.EnableFileDeletions();
#else
  return db.EnableFileDeletions(/*force=*/false);
#endif
}

}  // namespace fnf
