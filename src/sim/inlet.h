#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "base/bytes.h"
#include "net/frame.h"
#include "sim/timeline.h"

namespace fnf::sim {

// The receiving end of a simulated connection, with the same back-pressure as a real one. Each
// frame comes with a Permit, and reading stops while the frames whose permits are still held exceed
// the allowance.
class Inlet : public std::enable_shared_from_this<Inlet> {
 public:
  using Reader = std::function<void(SharedBytes, Permit)>;

  Inlet(Timeline& timeline, std::size_t allowance, Reader read)
      : timeline_(timeline), allowance_(allowance), read_(std::move(read)) {}

  void push(SharedBytes frame) {
    unread_.push_back(std::move(frame));
    pump();
  }

  // Whether frames are waiting unread, as they would in the sockets' buffers.
  [[nodiscard]] bool backed_up() const { return !unread_.empty(); }

 private:
  void pump() {
    while (!unread_.empty() && held_ <= allowance_) {
      SharedBytes frame = std::move(unread_.front());
      unread_.pop_front();
      const std::size_t bytes = frame.size() + net::kFrameOverheadBytes;
      held_ += bytes;
      read_(std::move(frame), Permit(nullptr, [inlet = weak_from_this(), bytes](void* /*nothing*/) {
              if (const auto alive = inlet.lock()) alive->release(bytes);
            }));
    }
  }

  // This runs inside an engine, which must not be re-entered, so the reading is only scheduled.
  void release(std::size_t bytes) {
    const bool reopens = held_ > allowance_ && held_ - bytes <= allowance_;
    held_ -= bytes;
    if (!reopens) return;
    timeline_.after({}, [inlet = weak_from_this()] {
      if (const auto alive = inlet.lock()) alive->pump();
    });
  }

  Timeline& timeline_;
  const std::size_t allowance_;
  const Reader read_;
  std::deque<SharedBytes> unread_;
  std::size_t held_ = 0;
};

}  // namespace fnf::sim
