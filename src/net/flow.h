#pragma once

#include <atomic>
#include <utility>

#include "net/allowance.h"
#include "net/frame.h"
#include "net/reactor.h"
#include "net/send_queue.h"

namespace fnf::net {

// The send queue and the receive allowance for one peer or client. They are kept apart from the
// Connection because other threads use them, and because they may outlast a reconnection.
class Flow {
 public:
  // `on_wake` runs on the loop thread when there may be frames to send, or room to receive some.
  Flow(Reactor& reactor, const Limits& limits, SendQueue::Overflow overflow, Task on_wake)
      : limits_(limits),
        stall_timeout_(limits.stall_timeout),
        wakeup_(reactor, std::move(on_wake)),
        queue_(limits.unsent_bytes_max, overflow),
        allowance_(limits.unprocessed_bytes_max, wakeup_.signaller()) {}

  // Only before the first frame is received.
  void set_limits(const Limits& limits) {
    limits_ = limits;
    stall_timeout_ = limits.stall_timeout;
    queue_.set_bytes_max(limits.unsent_bytes_max);
    allowance_ = Allowance(limits.unprocessed_bytes_max, wakeup_.signaller());
  }

  // These two are thread-safe.
  void wake() const { wakeup_.signal(); }
  void send(SharedBytes frame) {
    queue_.drop_if_stuck(std::chrono::steady_clock::now(), stall_timeout_);
    queue_.push(std::move(frame));
    wake();
  }

  [[nodiscard]] const Limits& limits() const { return limits_; }
  SendQueue& queue() { return queue_; }
  Allowance& allowance() { return allowance_; }

 private:
  Limits limits_;
  std::atomic<Duration> stall_timeout_;  // Other threads may send while the limits are being set.
  Wakeup wakeup_;
  SendQueue queue_;
  Allowance allowance_;
};

}  // namespace fnf::net
