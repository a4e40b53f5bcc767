#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/instant.h"
#include "fnf/status.h"

namespace fnf {

// Where each stage posts its part of the replica's status, so that a query never waits for a busy
// stage. Thread-safe.
class StatusBoard {
 public:
  template <class Change>
  void update(Change change) {
    const std::lock_guard lock(mutex_);
    change(status_);
  }

  // `reason` comes from a fixed set of names, never from remote input.
  void count_reject(std::string_view reason) {
    update([&](ReplicaStatus& status) { ++status.rejects[std::string(reason)]; });
  }

  void begin_epoch_change(Instant now) {
    update([&](ReplicaStatus& /*status*/) { left_ = now; });
  }

  void end_epoch_change(Instant now) {
    update([&](ReplicaStatus& status) {
      const std::optional<Instant> left = std::exchange(left_, std::nullopt);
      if (left)
        status.epoch_change = std::chrono::duration_cast<std::chrono::microseconds>(now - *left);
    });
  }

  [[nodiscard]] ReplicaStatus read() const {
    const std::lock_guard lock(mutex_);
    return status_;
  }

 private:
  mutable std::mutex mutex_;
  ReplicaStatus status_;
  std::optional<Instant> left_;
};

}  // namespace fnf
