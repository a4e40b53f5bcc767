// Deleting a hash or a whole database takes one write, however large it is, and leaves its records
// unreachable. From version 2 on, the same request erases those records as it ends. In version 1,
// that request and later writes each erase a few of them.
#pragma once

#include "apps/kv/records.h"

namespace fnf::kv::garbage {

// Queues the records with this prefix for erasure. None of them may be read or written again.
void add(Records& records, std::string_view prefix);

// Version 1: erases up to `count` queued records.
void sweep(Records& records, std::size_t count);

// Version 2: erases all the records of up to `prefixes` prefixes, with little work for each.
void collect(Records& records, std::size_t prefixes);

}  // namespace fnf::kv::garbage
