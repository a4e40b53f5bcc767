// Deleting a hash or a whole database takes one write, however large it is. Its records are then
// out of reach. From version 2 on the same request erases them as it ends. In version 1, it and
// later writes erase them a few at a time.
#pragma once

#include "apps/kv/records.h"

namespace fnf::kv::garbage {

// No record with this prefix will be read or written again.
void add(Records& records, std::string_view prefix);

// Version 1: erases up to `count` of them.
void sweep(Records& records, std::size_t count);

// Version 2: erases all the records of up to `prefixes` prefixes, with little work for each.
void collect(Records& records, std::size_t prefixes);

}  // namespace fnf::kv::garbage
