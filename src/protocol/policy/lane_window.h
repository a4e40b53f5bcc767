#pragma once

#include <algorithm>
#include <deque>

#include "protocol/messages/membership.h"

namespace fnf {

// Limits how much our lane may have under way, from proposal to execution (rule K3). A new client's
// request waits behind all of that, so the limit is what the lane has lately executed in T/5.
class LaneWindow {
 public:
  explicit LaneWindow(const Membership& members) : members_(members) {}

  void on_executed(Instant now, std::size_t weight) {
    if (weight == 0) return;
    recent_.push_back({now, weight});
    recent_weight_ += weight;
  }

  std::size_t weight(Instant now) {
    const Instant since = now - members_.timeouts().throughput_window;
    for (; !recent_.empty() && recent_.front().time < since; recent_.pop_front())
      recent_weight_ -= recent_.front().weight;
    const std::size_t lanes = members_.settings.leaders == 1 ? 4 : 1;
    return std::clamp(recent_weight_, lanes * kWeightMin, lanes * kWeightMax);
  }

 private:
  static constexpr std::size_t kWeightMin = kMiB;
  static constexpr std::size_t kWeightMax = 8 * kMiB;

  struct Finished {
    Instant time;
    std::size_t weight = 0;
  };

  const Membership& members_;
  std::deque<Finished> recent_;
  std::size_t recent_weight_ = 0;
};

}  // namespace fnf
