#pragma once

#include <cstddef>
#include <memory>

#include "storage/state_store.h"

namespace fnf {

// Puts a write-back cache of about `cache_bytes` in front of `store`. The cache answers reads of
// the keys that were recently written or read. It passes writes on in large sets, each key once, on
// a thread of its own. So a failed write shows in a later call, and in every write after that.
//
// It allows the same concurrency as the RocksDB store, and `store` must allow it too.
std::unique_ptr<StateStore> make_cached_store(std::unique_ptr<StateStore> store,
                                              std::size_t cache_bytes);

}  // namespace fnf
