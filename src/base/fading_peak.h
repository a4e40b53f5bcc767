#pragma once

#include <algorithm>

#include "base/instant.h"

namespace fnf {

// The longest of some recent lengths of time. Each counts for less by a quarter of its age.
class FadingPeak {
 public:
  [[nodiscard]] Duration at(Instant now) const {
    return std::max(Duration(0), (gone_ - now) / kAgePerLength);
  }
  void note(Instant now, Duration length) { gone_ = std::max(gone_, now + kAgePerLength * length); }

 private:
  static constexpr int kAgePerLength = 4;

  Instant gone_;
};

}  // namespace fnf
