#pragma once

#include <chrono>

namespace fnf {

// The I/O-free parts of the library never read a clock, and take the time as an argument instead. A
// real node passes the steady clock, and the simulator passes virtual time.
using Duration = std::chrono::nanoseconds;
using Instant = std::chrono::time_point<std::chrono::steady_clock, Duration>;

}  // namespace fnf
