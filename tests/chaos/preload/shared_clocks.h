#pragma once

#include <atomic>
#include <cstdint>

namespace fnf::chaos {

// Names a file that holds SharedClocks, which the test and one replica both map.
constexpr const char* kClocksVariable = "FNF_CHAOS_CLOCKS";

struct SharedClock {
  std::atomic<std::int64_t> offset_ns;
  // The offset with which the replica last read the clock.
  std::atomic<std::int64_t> seen_offset_ns;
};

struct SharedClocks {
  SharedClock wall;
  SharedClock monotonic;
};

}  // namespace fnf::chaos
