#pragma once

#include <algorithm>

#include "base/instant.h"

namespace fnf {

// Tracks the longest of some recently measured durations. A measurement fades as it ages: it is
// reduced by a quarter of the time that has passed since it was noted.
class FadingPeak {
 public:
  [[nodiscard]] Duration at(Instant now) const {
    return std::max(Duration(0), (gone_ - now) / kAgePerLength);
  }
  void note(Instant now, Duration length) { gone_ = std::max(gone_, now + kAgePerLength * length); }

 private:
  static constexpr int kAgePerLength = 4;

  // The time at which every measurement will have faded to zero.
  Instant gone_;
};

}  // namespace fnf
