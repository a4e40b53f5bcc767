#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>

#include "base/instant.h"

namespace fnf {

// A client's back-pressure: a limit on unanswered requests and on their bytes. Thread-safe.
class Allowance {
 public:
  Allowance(std::size_t requests_max, std::size_t bytes_max)
      : requests_max_(requests_max), bytes_max_(bytes_max) {}

  // Waits for room until `deadline`. A request of any size fits if no other request is unanswered.
  bool acquire(std::size_t bytes, Instant deadline) {
    std::unique_lock lock(mutex_);
    const auto fits = [&] {
      return requests_ == 0 || (requests_ < requests_max_ && bytes_ + bytes <= bytes_max_);
    };
    if (!room_.wait_until(lock, deadline, fits)) return false;
    ++requests_;
    bytes_ += bytes;
    return true;
  }

  void release(std::size_t requests, std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    requests_ -= requests;
    bytes_ -= bytes;
  }

  void wake_waiters() { room_.notify_all(); }

 private:
  const std::size_t requests_max_;
  const std::size_t bytes_max_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::size_t requests_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace fnf
