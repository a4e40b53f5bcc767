// Deleting a hash or a whole database takes one write, however large it is. Its records are then
// out of reach, and this and later requests erase them a few at a time.
#pragma once

#include "apps/kv/records.h"

namespace fnf::kv::garbage {

// No record with this prefix will be read or written again.
void add(Records& records, std::string_view prefix);

// Erases up to `count` of them.
void sweep(Records& records, std::size_t count);

}  // namespace fnf::kv::garbage
