#pragma once

#include <algorithm>

#include "base/instant.h"

namespace fnf {

// The one rate limiter. Each use is charged as a length of time, and the passing of time pays the
// charges off. A use is allowed while the debt is at most `burst`. So a charge of 10 ms allows a
// hundred uses a second, and a burst of 50 ms allows six of them at once.
class TokenBucket {
 public:
  [[nodiscard]] Duration debt(Instant now) const { return std::max(paid_until_, now) - now; }
  [[nodiscard]] bool allows(Instant now, Duration burst) const { return debt(now) <= burst; }
  void charge(Instant now, Duration length) { paid_until_ = now + debt(now) + length; }
  void refund(Instant now, Duration length) { charge(now, -length); }

  // Charges only if it is allowed.
  bool take(Instant now, Duration length, Duration burst) {
    if (!allows(now, burst)) return false;
    charge(now, length);
    return true;
  }

 private:
  Instant paid_until_;
};

}  // namespace fnf
