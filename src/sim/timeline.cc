#include "sim/timeline.h"

#include <algorithm>
#include <utility>

#include "base/invariant.h"

namespace fnf::sim {

void Timeline::at(Instant when, Action action) {
  FNF_INVARIANT(when >= now_);
  if (when == kNever) return;
  if (free_places_.empty()) {
    free_places_.push_back(actions_.size());
    actions_.emplace_back();
  }
  const std::size_t place = free_places_.back();
  free_places_.pop_back();
  actions_[place] = std::move(action);
  due_.push_back({when, scheduled_++, place});
  std::push_heap(due_.begin(), due_.end(), std::greater<>());
}

void Timeline::run_until(Instant end) {
  FNF_INVARIANT(now_ <= end && end < kNever);
  while (next_due() <= end) {
    std::pop_heap(due_.begin(), due_.end(), std::greater<>());
    const Entry entry = due_.back();
    due_.pop_back();
    const Action action = std::exchange(actions_[entry.place], nullptr);
    free_places_.push_back(entry.place);
    now_ = entry.when;
    ++steps_;
    action();
  }
  now_ = end;
}

}  // namespace fnf::sim
