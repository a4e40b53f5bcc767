#pragma once

#include <rocksdb/options.h>
#include <rocksdb/write_batch.h>

#include "storage/state_store.h"

namespace fnf {

// The column families that are opened with one result share its cache.
rocksdb::Options rocks_options();

// The only safe way to erase a range under those options.
rocksdb::Status erase_rocks_range(rocksdb::WriteBatch& batch, rocksdb::ColumnFamilyHandle* family,
                                  KeyRange range);

}  // namespace fnf
