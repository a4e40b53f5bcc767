#pragma once

#include <cstddef>
#include <cstdint>
#include <set>

#include "base/ids.h"

namespace fnf {

// The buckets whose leaders have not answered a client in time, and what waits for those leaders.
struct Stalls {
  std::set<BucketId> homes;
  std::uint32_t app_version = 1;  // By which requests get their buckets.
  std::size_t requests = 0;
  std::size_t bytes = 0;
};

}  // namespace fnf
