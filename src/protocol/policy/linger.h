#pragma once

#include <algorithm>
#include <cstddef>

#include "base/instant.h"

namespace fnf {

// Makes a leader wait briefly before its next batch (rule L7). Clients tend to follow an answer
// with their next request. A leader that proposed the moment its batch committed would just miss
// those requests, and so take two slots for what fits in one.
class Linger {
 public:
  explicit Linger(Duration longest) : longest_(longest) {}

  // Called when our batch of `answered` requests has committed. The slot `took` that long, and
  // `waiting` requests are in the mempool already.
  void begin(Instant now, Duration took, std::size_t answered, std::size_t waiting) {
    if (answered == 0) return;
    if (skips_left_ > 0) {
      --skips_left_;
      return;
    }
    active_ = true;
    // If few requests came during the slot, the clients are waiting for its answers, and their way
    // back to us can be longer than the slot. Any steady stream would fill so long a wait.
    const bool in_step = 3 * waiting < answered;
    end_ = now + std::min(in_step ? 2 * took : took, longest_);
    enough_ = waiting + answered - answered / 8;
    worthwhile_ = waiting + answered - answered / 3;
  }

  // Whether to hold back a batch of `waiting` requests, until end() at the latest.
  bool holds(Instant now, std::size_t waiting) {
    if (!active_) return false;
    if (now < end_ && waiting < enough_) return true;
    active_ = false;
    const bool paid = waiting >= worthwhile_;
    if (!paid) {
      skips_left_ = next_skips_;
      next_skips_ = std::min(2 * next_skips_ + 1, kSkipsMax);
    } else if (paid_last_) {
      // One success proves little: any steady stream of requests fills one wait after a slot
      // without.
      next_skips_ = 0;
    }
    paid_last_ = paid;
    return false;
  }

  void cancel() { active_ = false; }
  [[nodiscard]] Instant end() const { return end_; }

 private:
  static constexpr unsigned kSkipsMax = 15;

  const Duration longest_;
  bool active_ = false;
  Instant end_;
  std::size_t enough_ = 0;
  std::size_t worthwhile_ = 0;
  // If clients do not come back in time, we skip more and more slots before we wait again.
  unsigned skips_left_ = 0;
  unsigned next_skips_ = 0;
  bool paid_last_ = false;
};

}  // namespace fnf
