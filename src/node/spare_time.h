#pragma once

#include <atomic>

#include "base/token_bucket.h"

namespace fnf {

// Whether the network's thread can afford to do other stages' work.
class SpareTime {
 public:
  // `cpu` is all that its work has ever taken, on any thread. That share falls as soon as it stops
  // standing in, so it then waits a while before it tries again.
  void review(Instant now, Duration cpu) {
    if (cpu - cpu_ > (now - reviewed_) / (any_ ? 2 : 4)) busy_until_ = now + kRest;
    any_ = now >= busy_until_;
    reviewed_ = now;
    cpu_ = cpu;
  }
  // Thread-safe, unlike the rest.
  [[nodiscard]] bool any() const { return any_; }

  // Others choose how much there is to check, so that gets a third of the time at most.
  [[nodiscard]] bool for_checks(Instant now) const { return checks_.allows(now, kChecksAheadMax); }
  void spend_on_checks(Instant now, Duration took) { checks_.charge(now, 3 * took); }

 private:
  static constexpr Duration kRest = std::chrono::seconds(2);
  static constexpr Duration kChecksAheadMax = std::chrono::milliseconds(3);

  std::atomic<bool> any_ = false;
  Instant reviewed_;
  Duration cpu_{};
  Instant busy_until_;
  TokenBucket checks_;
};

}  // namespace fnf
