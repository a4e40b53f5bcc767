#pragma once

#include <chrono>

namespace fnf {

// The cores are told the time and never read it: a node passes the steady clock, the simulator its
// own.
using Duration = std::chrono::nanoseconds;
using Instant = std::chrono::time_point<std::chrono::steady_clock, Duration>;

}  // namespace fnf
