#pragma once

#include <algorithm>

#include "base/timeouts.h"

namespace fnf {

// Adds up the time for which a replica has been slow in some way (rule J4). Good time takes off
// only a third as much, so a replica cannot get away with being slow for more than a quarter of the
// time.
class SlowTime {
 public:
  explicit SlowTime(const Timeouts& timeouts) : progress_(timeouts.progress) {}

  // One pause, however long, is not enough for an accusation.
  void note(bool slow, Duration span) {
    span = std::min(span, progress_ * 7 / 8);
    total_ = std::clamp(slow ? total_ + span : total_ - span / 3, Duration(), progress_ * 5 / 2);
  }
  void clear() { total_ = {}; }

  // The first limit is the lower, so that all replicas accuse by the time that some end the epoch.
  [[nodiscard]] bool accuses() const { return total_ > progress_ * 9 / 8; }
  [[nodiscard]] bool ends_epoch() const { return total_ >= progress_ * 7 / 4; }

 private:
  Duration progress_;
  Duration total_{};
};

}  // namespace fnf
