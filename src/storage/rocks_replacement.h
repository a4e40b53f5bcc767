#pragma once

#include <memory>

#include "storage/rocks_database.h"
#include "storage/state_store.h"

namespace fnf {

// Implements StateStore::begin_replacement by building the new state in a draft column family of
// `database`.
std::unique_ptr<StateReplacement> begin_rocks_replacement(RocksDatabase& database);

}  // namespace fnf
