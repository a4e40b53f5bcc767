#pragma once

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "fnf/status.h"
#include "sim/checker.h"

namespace fnf::sim {

// Checks liveness at the end of a run. Once a quorum is healthy, every client must get a new
// request executed in every bucket, and the healthy replicas must reach the same state. A replica
// that has lost data must recover without help.
class LivenessChecker final : public Checker {
 public:
  LivenessChecker() : Checker("liveness") {}

  // Only requests submitted from now on count.
  void begin(std::uint32_t clients, std::uint32_t buckets) {
    first_new_ = submitted_;
    for (std::uint32_t bucket = 0; bucket < buckets; ++bucket) {
      for (std::uint32_t client = 0; client < clients; ++client) unserved_.emplace(bucket, client);
    }
  }

  [[nodiscard]] bool all_served() const { return unserved_.empty(); }

  [[nodiscard]] static bool converged(std::span<const ReplicaStatus> healthy) {
    return std::all_of(healthy.begin(), healthy.end(), [&](const ReplicaStatus& status) {
      return status.state_digest == healthy.front().state_digest;
    });
  }

  // The simulation calls these when it has waited in vain, for the time that `waited` describes.
  void judge(std::span<const ReplicaStatus> healthy, const std::string& waited) {
    if (!all_served()) {
      const auto [bucket, client] = *unserved_.begin();
      violate(std::to_string(unserved_.size()) + " new requests did not execute within " + waited +
              ", among them client " + std::to_string(client) + "'s in bucket " +
              std::to_string(bucket));
    }
    if (converged(healthy)) return;
    std::string states;
    for (const ReplicaStatus& status : healthy) {
      states += "; replica " + std::to_string(status.id) + " is in epoch " +
                std::to_string(status.epoch) + " and has executed " +
                std::to_string(status.executed_requests);
    }
    violate("the healthy replicas did not reach one state within " + waited + states);
  }

  void judge_contents(bool equal, const std::string& waited) {
    if (!equal) violate("the healthy replicas' state stores still differ after " + waited);
  }

  void judge_convalescent(const ReplicaStatus& status, const std::string& waited) {
    violate("replica " + std::to_string(status.id) + " did not recover within " + waited +
            ": it is in epoch " + std::to_string(status.epoch) + ", executes epoch " +
            std::to_string(status.executed_epoch) + (status.forgotten ? ", and may not vote" : ""));
  }

  void on_submitted(const Submission& submission) override { submitted_ = submission.request + 1; }

  void on_answered(const Submission& submission, const Result& result) override {
    if (result.ok() && submission.request >= first_new_) {
      unserved_.erase({submission.bucket, submission.client});
    }
  }

 private:
  RequestId submitted_ = 0;
  RequestId first_new_ = 0;
  std::set<std::pair<std::uint32_t, std::uint32_t>> unserved_;  // Bucket and client.
};

}  // namespace fnf::sim
