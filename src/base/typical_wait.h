#pragma once

#include <optional>

#include "base/instant.h"

namespace fnf {

// Someone is slow if others wait for it more than this many times as long as for its peers.
constexpr int kSlowFactor = 4;

// The wait of whatever is waiting at a random moment. Unlike a plain mean, it counts a long wait
// for as long as that lasts, so that many quick answers cannot hide one long pause.
class TypicalWait {
 public:
  void add(Duration wait, double weight = 1) {
    const auto length = static_cast<double>(wait.count());
    total_ += weight * length;
    squares_ += weight * length * length;
  }

  [[nodiscard]] std::optional<Duration> value() const {
    if (total_ <= 0) return std::nullopt;
    return Duration(static_cast<Duration::rep>(squares_ / total_));
  }

 private:
  double total_ = 0;
  double squares_ = 0;
};

}  // namespace fnf
