// A hash's fields are stored in order of their names, and a name does not fit in HSCAN's 64-bit
// cursor. So each page of a scan saves the next name in the state, as a bookmark, and the cursor is
// the bookmark's number. Any gateway can continue from it, and changes to the hash do not move it.
// Newer bookmarks replace old ones, and a scan whose bookmark is gone starts over. That repeats
// fields, which Redis also allows, but misses none.
#pragma once

#include "apps/kv/database.h"

namespace fnf::kv::bookmarks {

// Returns a cursor, never 0, that stands for the fields of `hash` from `first` on.
std::uint64_t add(Database& database, const Hash& hash, std::string_view first);

// Returns the field name at which a scan of `hash` continues. For an unknown cursor that is the
// empty name, which is the start.
std::string find(Database& database, const Hash& hash, std::uint64_t cursor);

}  // namespace fnf::kv::bookmarks
