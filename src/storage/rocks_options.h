#pragma once

#include <rocksdb/options.h>
#include <rocksdb/write_batch.h>

#include "storage/state_store.h"

namespace fnf {

// The options for the state store. Column families that are opened with the same result share one
// block cache.
rocksdb::Options rocks_options();

// Adds the erasure of `range` to `batch`. Always use this in place of DeleteRange, which under
// these options can corrupt a memtable (see SharedHint).
rocksdb::Status erase_rocks_range(rocksdb::WriteBatch& batch, rocksdb::ColumnFamilyHandle* family,
                                  KeyRange range);

}  // namespace fnf
