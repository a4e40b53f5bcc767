#pragma once

#include <ctime>

#include "base/instant.h"

namespace fnf {

inline Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// Estimates the total CPU time of many short runs. Reading the CPU clock takes a system call, so
// only one run in kStride is timed, and it counts for the others too.
class CpuSampler {
 public:
  // Returns what to add to the estimate.
  template <class Work>
  Duration run(const Work& work) {
    const bool timed = runs_++ % kStride == 0;
    const Duration before = timed ? thread_cpu_time() : Duration();
    work();
    return timed ? kStride * (thread_cpu_time() - before) : Duration();
  }

 private:
  // A prime, so that the samples do not always hit the same job of a repeating cycle.
  static constexpr int kStride = 23;

  std::uint64_t runs_ = 0;
};

}  // namespace fnf
