#pragma once

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <optional>

#include "base/instant.h"
#include "client/stalls.h"

namespace fnf {

// A client's back-pressure: a limit on unanswered requests and on their bytes. Thread-safe.
//
// Requests that wait for a stalled leader would soon fill the allowance, and block every bucket. So
// they do not count against the other buckets, which may bring the total to twice the limits.
class Allowance {
 public:
  Allowance(std::size_t requests_max, std::size_t bytes_max)
      : requests_max_(std::min(requests_max, SIZE_MAX / 2)),
        bytes_max_(std::min(bytes_max, SIZE_MAX / 2)) {}

  // Waits for room until `deadline`. A request of any size fits if no other request is unanswered.
  // `home` gives the request's bucket for a version of the application.
  template <class Home>
  bool acquire(std::size_t bytes, Instant deadline, const Home& home) {
    std::unique_lock lock(mutex_);
    const auto fits_without = [&](std::size_t requests_left_out, std::size_t bytes_left_out) {
      return requests_ < requests_max_ + std::min(requests_left_out, requests_max_) &&
             bytes_ + bytes <= bytes_max_ + std::min(bytes_left_out, bytes_max_);
    };
    const auto fits = [&] {
      if (requests_ == 0 || fits_without(0, 0)) return true;
      if (!fits_without(stalls_.requests, stalls_.bytes)) return false;
      const std::optional<BucketId> bucket = home(stalls_.app_version);
      return bucket && !stalls_.homes.contains(*bucket);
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

  void set_stalls(Stalls stalls) {
    const std::lock_guard lock(mutex_);
    if (stalls.requests > 0) room_.notify_all();
    stalls_ = std::move(stalls);
  }

  void wake_waiters() { room_.notify_all(); }

 private:
  const std::size_t requests_max_;
  const std::size_t bytes_max_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::size_t requests_ = 0;
  std::size_t bytes_ = 0;
  Stalls stalls_;
};

}  // namespace fnf
