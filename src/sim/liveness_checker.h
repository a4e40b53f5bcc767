#pragma once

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
  void begin(std::uint32_t clients, std::uint32_t buckets);
  [[nodiscard]] bool all_served() const { return unserved_.empty(); }
  [[nodiscard]] static bool converged(std::span<const ReplicaStatus> healthy);
  // The simulation calls these when it has waited in vain, for the time that `waited` describes.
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
