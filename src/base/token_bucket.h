#pragma once

#include <algorithm>

#include "base/instant.h"

namespace fnf {

// Limits a rate. Each use is charged as a length of time, and the charges may run only so far ahead
// of the clock.
class TokenBucket {
 public:
  [[nodiscard]] bool allows(Instant now, Duration ahead_max) const {
    return paid_until_ <= now + ahead_max;
  }
  void charge(Instant now, Duration length) { paid_until_ = std::max(paid_until_, now) + length; }

  // Charges only if it is allowed.
  bool take(Instant now, Duration length, Duration ahead_max) {
    if (!allows(now, ahead_max)) return false;
    charge(now, length);
    return true;
  }

 private:
  Instant paid_until_;
};

}  // namespace fnf
