// Telling a damaged RocksDB folder from one that merely cannot be used now, and getting rid of it.
#pragma once

#include <rocksdb/status.h>

#include <filesystem>
#include <optional>
#include <string>

namespace fnf {

// Corruption, or a file that has gone. Never a full disk, a lock or a permission.
bool is_damage(const rocksdb::Status& status);

// Leaves `cause` for evident_damage() to find, if the disk allows.
void mark_damaged(const std::filesystem::path& folder, const std::string& cause);

// Damage that opening the folder would overlook.
std::optional<std::string> evident_damage(const std::filesystem::path& folder);

// Moves it to `folder`.damaged, and warns. Refuses a folder that is in use.
rocksdb::Status set_state_aside(const std::filesystem::path& folder, const std::string& cause);

}  // namespace fnf
