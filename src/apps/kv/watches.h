// WATCH leaves a mark beside a key, and any write to the key takes it away. No mark is made twice,
// so a transaction that finds its mark knows that nothing has written the key meanwhile.
#pragma once

#include "apps/kv/records.h"

namespace fnf::kv::watches {

// Nothing tells a replica that a watcher has gone. So a mark also goes after this many later
// watches, which can only abort a transaction.
constexpr std::uint64_t kLifetime = 65536;

// Returns the key's mark.
std::string add(Records& records, std::string_view key, bool exists);
bool holds(Records& records, std::string_view key, std::string_view mark);

void touch(Records& records, std::string_view key);

}  // namespace fnf::kv::watches
