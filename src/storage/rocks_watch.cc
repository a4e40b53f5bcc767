#include "storage/rocks_watch.h"

#include <fcntl.h>

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "fnf/error.h"

namespace fnf {
namespace {

// Lists the files that RocksDB needs in order to reopen: the tables, the manifest and CURRENT.
std::vector<std::string> needed_files(rocksdb::DB& db) {
  std::vector<std::string> names;
  std::uint64_t manifest_bytes = 0;
  if (!db.GetLiveFiles(names, &manifest_bytes, /*flush_memtable=*/false).ok()) return {};
  for (std::string& name : names) name = std::filesystem::path(name).filename();
  std::erase_if(names, [](const std::string& name) { return name.starts_with("OPTIONS-"); });
  return names;
}

}  // namespace

RocksWatch::RocksWatch(const std::filesystem::path& folder)
    : folder_(folder, O_RDONLY | O_DIRECTORY),
      identity_(folder_, "IDENTITY", O_RDONLY),
      identity_modified_(identity_.modified_in_place()) {}

void RocksWatch::check_folder() const {
  std::ignore = folder_.size_in_place();
  if (identity_.modified_in_place() != identity_modified_) {
    throw Error(folder_.path().string() + " was overwritten while it was in use");
  }
}

void RocksWatch::check_files(rocksdb::DB& db) {
  check_folder();
  if (!recent_changes_.note(folder_.modified_in_place())) return;
  for (const std::string& name : needed_files(db)) {
    std::error_code error;
    if (std::filesystem::exists(folder_.path() / name, error) || error) continue;
    // A compaction may just have replaced the file, so we ask again whether it is needed.
    if (std::ranges::count(needed_files(db), name) > 0) fail_as_missing(folder_.path() / name);
  }
}

}  // namespace fnf
