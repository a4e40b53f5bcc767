#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "base/bytes.h"
#include "base/instant.h"
#include "net/frame.h"

namespace fnf::net {

// Frames waiting for a connection. Thread-safe. Senders push straight into it, so there is no
// other, unbounded queue between their threads and the loop.
class SendQueue {
 public:
  enum class Overflow : std::uint8_t {
    drop_oldest,
    // Drops everything and seals the queue, so that the receiver never sees a gap.
    give_up,
  };

  SendQueue(std::size_t bytes_max, Overflow overflow)
      : bytes_max_(bytes_max), overflow_(overflow) {}

  void set_bytes_max(std::size_t bytes_max) {
    const std::lock_guard lock(mutex_);
    bytes_max_ = bytes_max;
    enforce_limit();
  }

  void push(SharedBytes frame) {
    const std::lock_guard lock(mutex_);
    if (sealed_) return;
    bytes_ += frame.size() + kFrameOverheadBytes;
    frames_.push_back(std::move(frame));
    enforce_limit();
  }

  std::optional<SharedBytes> pop() {
    const std::lock_guard lock(mutex_);
    if (frames_.empty()) return std::nullopt;
    stalled_since_.reset();
    return pop_oldest();
  }

  void clear() {
    const std::lock_guard lock(mutex_);
    frames_.clear();
    bytes_ = 0;
  }

  // Clears the queue if no frame has left it since an earlier call, more than `timeout` ago.
  void drop_if_stuck(Instant now, Duration timeout) {
    const std::lock_guard lock(mutex_);
    if (stalled_since_ && now - *stalled_since_ <= timeout) return;
    while (stalled_since_ && !frames_.empty()) pop_oldest();
    stalled_since_ = now;
  }

  // Makes push() do nothing from now on.
  void seal() {
    const std::lock_guard lock(mutex_);
    sealed_ = true;
  }

  [[nodiscard]] bool sealed() const {
    const std::lock_guard lock(mutex_);
    return sealed_;
  }

  [[nodiscard]] std::size_t bytes() const {
    const std::lock_guard lock(mutex_);
    return bytes_;
  }

  [[nodiscard]] bool over_half_full() const {
    const std::lock_guard lock(mutex_);
    return bytes_ > bytes_max_ / 2;
  }

  // How many frames overflow has dropped since the last call.
  std::size_t take_dropped() {
    const std::lock_guard lock(mutex_);
    return std::exchange(dropped_, 0);
  }

 private:
  void enforce_limit() {
    if (bytes_ <= bytes_max_ || frames_.size() <= 1) return;
    if (overflow_ == Overflow::give_up) {
      sealed_ = true;
      for (; !frames_.empty(); ++dropped_) pop_oldest();
    } else {
      for (; bytes_ > bytes_max_ && frames_.size() > 1; ++dropped_) pop_oldest();
    }
  }

  SharedBytes pop_oldest() {
    SharedBytes frame = std::move(frames_.front());
    frames_.pop_front();
    bytes_ -= frame.size() + kFrameOverheadBytes;
    return frame;
  }

  mutable std::mutex mutex_;
  std::size_t bytes_max_;
  const Overflow overflow_;
  std::deque<SharedBytes> frames_;
  std::size_t bytes_ = 0;
  std::size_t dropped_ = 0;
  bool sealed_ = false;
  std::optional<Instant> stalled_since_;
};

}  // namespace fnf::net
