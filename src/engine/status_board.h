#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "base/instant.h"
#include "fnf/status.h"
#include "protocol/policy/core_health.h"

namespace fnf {

// Figures for the metrics and the health check. Unlike ReplicaStatus, they are not sent to clients.
struct Measures {
  struct Lane {
    std::uint64_t slots = 0;
    std::uint64_t requests = 0;
  };

  CoreHealth core_health;
  std::optional<Instant> core_health_taken;
  std::map<ReplicaId, Lane> lanes;  // Committed since the start, the journal's replay included.
  std::uint64_t requests_executed_here = 0;  // Leaves out the requests that a snapshot brought.
  std::uint64_t reads = 0;  // Unordered reads that were answered, and those that were not.
  std::uint64_t reads_declined = 0;
  std::map<std::pair<std::string, ReplicaId>, std::uint64_t> rejects_of_peers;
};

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
  // Updates the totals and the counts by peer together, so that a reader sees them agree.
  void count_rejects(std::span<const std::string_view> reasons,
                     std::span<const std::pair<std::string_view, ReplicaId>> of_peers) {
    const std::lock_guard lock(mutex_);
    for (const std::string_view reason : reasons) ++status_.rejects[std::string(reason)];
    for (const auto& [reason, peer] : of_peers)
      ++measures_.rejects_of_peers[{std::string(reason), peer}];
  }

  template <class Change>
  void measure(Change change) {
    const std::lock_guard lock(mutex_);
    change(measures_);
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

  [[nodiscard]] std::pair<ReplicaStatus, Measures> read_all() const {
    const std::lock_guard lock(mutex_);
    return {status_, measures_};
  }

 private:
  mutable std::mutex mutex_;
  ReplicaStatus status_;
  Measures measures_;
  std::optional<Instant> left_;
};

}  // namespace fnf
