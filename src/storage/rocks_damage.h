// Distinguishes a damaged RocksDB folder from one that is only unusable for now, and moves a
// damaged one out of the way so that the replica can rebuild its state.
#pragma once

#include <rocksdb/status.h>

#include <filesystem>
#include <optional>
#include <string>

namespace fnf {

// True for corruption and for a missing file. False for a full disk, a lock or a lack of
// permission.
bool is_damage(const rocksdb::Status& status);

// Writes `cause` to a marker file, for evident_damage() to find at the next start. A failure to
// write it is ignored.
void mark_damaged(const std::filesystem::path& folder, const std::string& cause);

// Describes any damage that RocksDB would not notice on opening: a marker from mark_damaged(), or a
// missing CURRENT file.
std::optional<std::string> evident_damage(const std::filesystem::path& folder);

// Renames the folder to `folder`.damaged, and logs a warning. Fails if the folder is in use.
rocksdb::Status set_state_aside(const std::filesystem::path& folder, const std::string& cause);

}  // namespace fnf
