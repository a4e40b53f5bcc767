#pragma once

#include <algorithm>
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

  void add(const Result& result, Clock::time_point due, Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    // Errors update the longest pause too. Otherwise a stall that lasts to the end of the run would
    // not show.
    report_.longest_pause = std::max<Milliseconds>(report_.longest_pause, now - last_executed_);
    if (!result.ok()) {
      if (report_.errors++ == 0) report_.first_error = result.error;
      return;
    }
    if (now < start_) return;
    ++report_.requests;
    last_executed_ = std::max(last_executed_, now);
    const auto second = static_cast<std::size_t>((now - start_) / std::chrono::seconds(1));
    if (second >= report_.per_second.size()) report_.per_second.resize(second + 1);
    ++report_.per_second[second];
    latencies_.add(now - due);
  }

  [[nodiscard]] Progress progress(Clock::time_point now) const {
    const std::lock_guard lock(mutex_);
    return {now - start_, report_.requests, report_.errors};
  }

  [[nodiscard]] Report report(Seconds planned) const {
    const std::lock_guard lock(mutex_);
    Report report = report_;
    report.per_second.resize(static_cast<std::size_t>(planned.count()));
    report.elapsed = std::max<Seconds>(planned, last_executed_ - start_);
    report.latency_p50 = latencies_.quantile(0.5);
    report.latency_p99 = latencies_.quantile(0.99);
    return report;
  }

 private:
  mutable std::mutex mutex_;
  const Clock::time_point start_;
  Clock::time_point last_executed_;
  Histogram latencies_;
  Report report_;  // report() fills in the elapsed time and the latencies.
};

}  // namespace fnf::load
