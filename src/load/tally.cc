#include "load/tally.h"

#include <algorithm>

namespace fnf::load {

void Tally::add(const Result& result, Clock::time_point due, Clock::time_point now) {
  const std::lock_guard lock(mutex_);
  // Errors update the longest pause too. Otherwise a stall that lasts to the end of the run would
  // not show.
  longest_pause_ = std::max(longest_pause_, now - last_executed_);
  if (!result.ok()) {
    if (errors_++ == 0) first_error_ = result.error;
    return;
  }
  if (now < start_) return;
  ++requests_;
  last_executed_ = std::max(last_executed_, now);
  const auto second = static_cast<std::size_t>((now - start_) / std::chrono::seconds(1));
  if (second >= per_second_.size()) per_second_.resize(second + 1);
  ++per_second_[second];
  latencies_.add(now - due);
}

Progress Tally::progress(Clock::time_point now) const {
  const std::lock_guard lock(mutex_);
  return {now - start_, requests_, errors_};
}

Report Tally::report(Seconds planned) const {
  const std::lock_guard lock(mutex_);
  std::vector<std::uint64_t> per_second = per_second_;
  per_second.resize(static_cast<std::size_t>(planned.count()));
  return {.requests = requests_,
          .errors = errors_,
          .first_error = first_error_,
          .elapsed = std::max<Seconds>(planned, last_executed_ - start_),
          .latency_p50 = latencies_.quantile(0.5),
          .latency_p99 = latencies_.quantile(0.99),
          .longest_pause = longest_pause_,
          .per_second = std::move(per_second)};
}

}  // namespace fnf::load
