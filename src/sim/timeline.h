#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "base/instant.h"
#include "base/invariant.h"

namespace fnf::sim {

using Action = std::function<void()>;

// The end of a permanent fault.
constexpr Instant kNever = Instant::max();

// The virtual clock, with the queue of scheduled actions. Actions that are due at the same instant
// run in the order in which they were scheduled.
class Timeline {
 public:
  [[nodiscard]] Instant now() const { return now_; }
  [[nodiscard]] Duration elapsed() const { return now_ - kStart; }
  [[nodiscard]] Instant next_due() const { return due_.empty() ? kNever : due_.front().when; }
  // How many actions have run: a measure of real time that is the same on every machine.
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  void at(Instant when, Action action) {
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

  void after(Duration delay, Action action) { at(now_ + delay, std::move(action)); }

  void run_until(Instant end) {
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

 private:
  // Like a real steady clock, this one is well past a default Instant when a process starts.
  static constexpr Instant kStart{std::chrono::hours(100)};

  struct Entry {
    Instant when;
    std::uint64_t serial = 0;
    std::size_t place = 0;  // In actions_, so that the heap moves only numbers.

    bool operator>(const Entry& other) const {
      return when != other.when ? when > other.when : serial > other.serial;
    }
  };

  Instant now_ = kStart;
  std::vector<Entry> due_;  // A heap.
  std::vector<Action> actions_;
  std::vector<std::size_t> free_places_;
  std::uint64_t scheduled_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace fnf::sim
