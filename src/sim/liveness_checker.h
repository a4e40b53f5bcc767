#pragma once

#include <set>
#include <span>
#include <utility>

#include "fnf/status.h"
#include "sim/checker.h"

namespace fnf::sim {

// Once a quorum is healthy, every client gets a new request through in every bucket, and the
// healthy replicas arrive at one state. One that has lost data recovers by itself.
class LivenessChecker final : public Checker {
 public:
  LivenessChecker() : Checker("liveness") {}

  // Only requests submitted from now on count.
  void begin(std::uint32_t clients, std::uint32_t buckets);
  [[nodiscard]] bool all_served() const { return unserved_.empty(); }
  [[nodiscard]] static bool converged(std::span<const ReplicaStatus> healthy);
  // Time is up, after `waited`.
  void judge(std::span<const ReplicaStatus> healthy, const std::string& waited);
  void judge_contents(bool equal, const std::string& waited);
  void judge_convalescent(const ReplicaStatus& status, const std::string& waited);

  void on_submitted(const Submission& submission) override;
  void on_answered(const Submission& submission, const Result& result) override;

 private:
  RequestId submitted_ = 0;
  RequestId first_new_ = 0;
  std::set<std::pair<std::uint32_t, std::uint32_t>> unserved_;  // Bucket and client.
};

}  // namespace fnf::sim
