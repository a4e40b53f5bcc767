// WATCH stores a mark beside a key, and any write to the key removes it. Marks are unique, so a
// transaction that still finds its mark knows that the key has not been written since.
#pragma once

#include "apps/kv/records.h"

namespace fnf::kv::watches {

// A replica cannot know that a watcher has gone away, so a mark also expires after this many later
// watches. At worst, that aborts a transaction needlessly.
constexpr std::uint64_t kLifetime = 65536;

// Returns the key's mark.
std::string add(Records& records, std::string_view key, bool exists);
bool holds(Records& records, std::string_view key, std::string_view mark);

void touch(Records& records, std::string_view key);

}  // namespace fnf::kv::watches
