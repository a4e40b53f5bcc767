#pragma once

#include <memory>

#include "storage/rocks_database.h"
#include "storage/state_store.h"

namespace fnf {

std::unique_ptr<StateReplacement> begin_rocks_replacement(RocksDatabase& database);

}  // namespace fnf
