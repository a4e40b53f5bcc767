#include "load/tally.h"

#include <algorithm>

namespace fnf::load {

void Tally::add(const Result& result, Clock::time_point due, Clock::time_point now) {
  // Errors count here too, or a stall that lasts to the end of the run would not show.
  longest_pause_ = std::max(longest_pause_, now - last_executed_);
  if (!result.ok()) {
    if (errors_++ == 0) first_error_ = result.error;
    return;
  }
  ++requests_;
  last_executed_ = now;
  latencies_.add(now - due);
}

Progress Tally::progress(Clock::time_point now) const { return {now - start_, requests_, errors_}; }

Report Tally::report(Seconds planned) const {
  return {.requests = requests_,
          .errors = errors_,
          .first_error = first_error_,
          .elapsed = std::max<Seconds>(planned, last_executed_ - start_),
          .latency_p50 = latencies_.quantile(0.5),
          .latency_p99 = latencies_.quantile(0.99),
          .longest_pause = longest_pause_};
}

}  // namespace fnf::load
