#pragma once

#include <mutex>

#include "fnf/client.h"
#include "load/histogram.h"
#include "load/load.h"

namespace fnf::load {

// Accumulates the results of a run for its Report. Thread-safe.
class Tally {
 public:
  // Requests that execute before `start` belong to the warm-up, and are not counted.
  explicit Tally(Clock::time_point start) : start_(start), last_executed_(start) {}

  void add(const Result& result, Clock::time_point due, Clock::time_point now);

  [[nodiscard]] Progress progress(Clock::time_point now) const;
  [[nodiscard]] Report report(Seconds planned) const;

 private:
  mutable std::mutex mutex_;
  const Clock::time_point start_;
  Clock::time_point last_executed_;
  Clock::duration longest_pause_{};
  Histogram latencies_;
  std::string first_error_;
  std::vector<std::uint64_t> per_second_;
  std::uint64_t requests_ = 0;
  std::uint64_t errors_ = 0;
};

}  // namespace fnf::load
