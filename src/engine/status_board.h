#pragma once

#include <mutex>
#include <string>
#include <string_view>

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

  [[nodiscard]] ReplicaStatus read() const {
    const std::lock_guard lock(mutex_);
    return status_;
  }

 private:
  mutable std::mutex mutex_;
  ReplicaStatus status_;
};

}  // namespace fnf
