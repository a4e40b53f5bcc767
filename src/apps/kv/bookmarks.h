// A hash's fields are stored in order of their names, and a name does not fit in HSCAN's 64-bit
// cursor. So a page leaves a bookmark in the state, and the cursor is the bookmark's number. Any
// gateway can go on from it, and no change to the hash moves it. Newer bookmarks replace old ones,
// after which a scan starts over: that repeats fields, as Redis may, but misses none.
#pragma once

#include "apps/kv/database.h"

namespace fnf::kv::bookmarks {

// Returns a cursor, never 0, that stands for the fields of `hash` from `first` on.
std::uint64_t add(Database& database, const Hash& hash, std::string_view first);

// Where a scan of `hash` goes on. Empty, which is the start, if the cursor is unknown.
std::string find(Database& database, const Hash& hash, std::uint64_t cursor);

}  // namespace fnf::kv::bookmarks
