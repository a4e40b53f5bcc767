#pragma once

#include <rocksdb/options.h>

namespace fnf {

// The column families that are opened with one result share its cache.
rocksdb::Options rocks_options();

}  // namespace fnf
