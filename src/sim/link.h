#pragma once

#include <algorithm>

#include "base/instant.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

// Models the bandwidth of one direction of a replica's link. Control frames have their own
// connections, so they overtake bulk frames, but both kinds share the bandwidth.
class Link {
 public:
  // Queues a frame that takes `length` to transmit, and returns the time at which it is through.
  Instant carry(Instant now, Traffic traffic, Duration length) {
    busy_time_ += length;
    free_ = std::max(free_, now) + length;
    if (traffic == Traffic::bulk) return free_;
    return control_free_ = std::max(control_free_, now) + length;
  }

  [[nodiscard]] Instant free_from() const { return free_; }

  [[nodiscard]] Duration busy_time(Instant now) const {
    return busy_time_ - std::max(Duration(0), free_ - now);
  }

 private:
  Instant free_;
  Instant control_free_;
  Duration busy_time_{};
};

}  // namespace fnf::sim
