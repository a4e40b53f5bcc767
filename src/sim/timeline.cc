#include "sim/timeline.h"

#include <algorithm>

#include "base/invariant.h"

namespace fnf::sim {

void Timeline::at(Instant when, Action action) {
  FNF_INVARIANT(when >= now_);
  if (when == kNever) return;
  due_.push_back({when, scheduled_++, std::move(action)});
  std::push_heap(due_.begin(), due_.end(), std::greater<>());
}

void Timeline::run_until(Instant end) {
  FNF_INVARIANT(now_ <= end && end < kNever);
  while (next_due() <= end) {
    std::pop_heap(due_.begin(), due_.end(), std::greater<>());
    const Entry entry = std::move(due_.back());
    due_.pop_back();
    now_ = entry.when;
    ++steps_;
    entry.action();
  }
  now_ = end;
}

}  // namespace fnf::sim
