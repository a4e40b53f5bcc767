#pragma once

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <memory>
#include <string>

namespace fnf {

// While one of these exists, its thread deletes no table through table_keeping_env().
//
// RocksDB deletes a table that it failed to ingest. But if only the sync of the manifest failed,
// the manifest may name that table, and the next opening would take its absence for damage. A table
// that the manifest does not name is deleted at that opening anyway.
class KeepTables {
 public:
  KeepTables() { active_ = true; }
  KeepTables(const KeepTables&) = delete;
  KeepTables& operator=(const KeepTables&) = delete;
  ~KeepTables() { active_ = false; }

  static bool protects(const std::string& file) { return active_ && file.ends_with(".sst"); }

 private:
  static inline thread_local bool active_ = false;
};

inline rocksdb::Env* table_keeping_env() {
  struct Files final : rocksdb::FileSystemWrapper {
    using FileSystemWrapper::FileSystemWrapper;

    [[nodiscard]] const char* Name() const override { return "fnf.KeepTables"; }
    rocksdb::IOStatus DeleteFile(const std::string& file, const rocksdb::IOOptions& options,
                                 rocksdb::IODebugContext* debug) override {
      if (KeepTables::protects(file)) return rocksdb::IOStatus::OK();
      return target()->DeleteFile(file, options, debug);
    }
  };
  // Never destroyed, like RocksDB's default one, because a store may be open when the program
  // exits.
  static rocksdb::Env* const env =
      rocksdb::NewCompositeEnv(std::make_shared<Files>(rocksdb::FileSystem::Default())).release();
  return env;
}

}  // namespace fnf
