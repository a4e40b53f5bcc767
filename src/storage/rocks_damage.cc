#include "storage/rocks_damage.h"

#include <rocksdb/env.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <tuple>
#include <vector>

#include "base/log.h"

namespace fnf {
namespace {

constexpr const char* kDamageMarkName = "DAMAGED";

rocksdb::Env& env() { return *rocksdb::Env::Default(); }

// Whether RocksDB writes such a file only after the database has been created. Other files can also
// be left by a first opening that a crash or a full disk interrupted.
bool follows_creation(const std::string& name) {
  return name.ends_with(".sst") || name.ends_with(".log") || name.starts_with("OPTIONS-");
}

}  // namespace

bool is_damage(const rocksdb::Status& status) {
  if (status.IsPathNotFound()) return true;
  if (!status.IsCorruption() && !status.IsIOError()) return false;
  // RocksDB reports corruption whenever it cannot examine a table, even if the cause is an ordinary
  // I/O error, so the text has to be inspected.
  const std::string text = status.ToString();
  return text.find("IO error") == std::string::npos ||
         text.find(std::generic_category().message(ENOENT)) != std::string::npos;
}

void mark_damaged(const std::filesystem::path& folder, const std::string& cause) {
  // A failure is harmless: without the marker, the replica just runs into the damage again.
  std::ignore =
      rocksdb::WriteStringToFile(&env(), cause, folder / kDamageMarkName, /*should_sync=*/true);
}

std::optional<std::string> evident_damage(const std::filesystem::path& folder) {
  std::string cause;
  if (rocksdb::ReadFileToString(&env(), folder / kDamageMarkName, &cause).ok()) return cause;
  std::vector<std::string> names;
  if (!env().GetChildren(folder, &names).ok()) return std::nullopt;
  if (std::find(names.begin(), names.end(), "CURRENT") == names.end() &&
      std::any_of(names.begin(), names.end(), follows_creation)) {
    return "its file CURRENT is missing";
  }
  return std::nullopt;
}

rocksdb::Status set_state_aside(const std::filesystem::path& folder, const std::string& cause) {
  rocksdb::FileLock* lock = nullptr;
  if (auto status = env().LockFile(folder / "LOCK", &lock); !status.ok()) return status;
  const std::string aside = folder.string() + ".damaged";
  std::error_code error;
  std::filesystem::remove_all(aside, error);
  if (!error) std::filesystem::rename(folder, aside, error);
  std::ignore = env().UnlockFile(lock);
  if (error) return rocksdb::Status::IOError("cannot move it to " + aside, error.message());
  log::warn("the state in " + folder.string() + " is damaged (" + cause + "): it is now in " +
            aside + ", and will be rebuilt");
  return rocksdb::Status::OK();
}

}  // namespace fnf
