#include "net/send_queue.h"

#include <utility>

#include "net/frame.h"

namespace fnf::net {

void SendQueue::set_bytes_max(std::size_t bytes_max) {
  const std::lock_guard lock(mutex_);
  bytes_max_ = bytes_max;
  enforce_limit();
}

void SendQueue::push(SharedBytes frame) {
  const std::lock_guard lock(mutex_);
  if (sealed_) return;
  bytes_ += frame.size() + kFrameOverheadBytes;
  frames_.push_back(std::move(frame));
  enforce_limit();
}

std::optional<SharedBytes> SendQueue::pop() {
  const std::lock_guard lock(mutex_);
  if (frames_.empty()) return std::nullopt;
  stalled_since_.reset();
  return pop_oldest();
}

void SendQueue::clear() {
  const std::lock_guard lock(mutex_);
  frames_.clear();
  bytes_ = 0;
}

void SendQueue::drop_if_stuck(Instant now, Duration timeout) {
  const std::lock_guard lock(mutex_);
  if (stalled_since_ && now - *stalled_since_ <= timeout) return;
  while (stalled_since_ && !frames_.empty()) pop_oldest();
  stalled_since_ = now;
}

void SendQueue::seal() {
  const std::lock_guard lock(mutex_);
  sealed_ = true;
}

bool SendQueue::sealed() const {
  const std::lock_guard lock(mutex_);
  return sealed_;
}

std::size_t SendQueue::bytes() const {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

bool SendQueue::over_half_full() const {
  const std::lock_guard lock(mutex_);
  return bytes_ > bytes_max_ / 2;
}

std::size_t SendQueue::take_dropped() {
  const std::lock_guard lock(mutex_);
  return std::exchange(dropped_, 0);
}

void SendQueue::enforce_limit() {
  if (bytes_ <= bytes_max_ || frames_.size() <= 1) return;
  if (overflow_ == Overflow::give_up) {
    sealed_ = true;
    for (; !frames_.empty(); ++dropped_) pop_oldest();
  } else {
    for (; bytes_ > bytes_max_ && frames_.size() > 1; ++dropped_) pop_oldest();
  }
}

SharedBytes SendQueue::pop_oldest() {
  SharedBytes frame = std::move(frames_.front());
  frames_.pop_front();
  bytes_ -= frame.size() + kFrameOverheadBytes;
  return frame;
}

}  // namespace fnf::net
