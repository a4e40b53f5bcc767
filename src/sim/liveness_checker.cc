#include "sim/liveness_checker.h"

#include <algorithm>

namespace fnf::sim {

using std::to_string;

void LivenessChecker::begin(std::uint32_t clients, std::uint32_t buckets) {
  first_new_ = submitted_;
  for (std::uint32_t bucket = 0; bucket < buckets; ++bucket) {
    for (std::uint32_t client = 0; client < clients; ++client) unserved_.emplace(bucket, client);
  }
}

void LivenessChecker::on_submitted(const Submission& submission) {
  submitted_ = submission.request + 1;
}

void LivenessChecker::on_answered(const Submission& submission, const Result& result) {
  if (result.ok() && submission.request >= first_new_) {
    unserved_.erase({submission.bucket, submission.client});
  }
}

bool LivenessChecker::converged(std::span<const ReplicaStatus> healthy) {
  return std::all_of(healthy.begin(), healthy.end(), [&](const ReplicaStatus& status) {
    return status.state_digest == healthy.front().state_digest;
  });
}

void LivenessChecker::judge(std::span<const ReplicaStatus> healthy, const std::string& waited) {
  if (!all_served()) {
    const auto [bucket, client] = *unserved_.begin();
    violate(to_string(unserved_.size()) + " new requests did not execute within " + waited +
            ", among them client " + to_string(client) + "'s in bucket " + to_string(bucket));
  }
  if (converged(healthy)) return;
  std::string states;
  for (const ReplicaStatus& status : healthy) {
    states += "; replica " + to_string(status.id) + " is in epoch " + to_string(status.epoch) +
              " and has executed " + to_string(status.executed_requests);
  }
  violate("the healthy replicas did not reach one state within " + waited + states);
}

void LivenessChecker::judge_contents(bool equal, const std::string& waited) {
  if (!equal) violate("the healthy replicas' state stores still differ after " + waited);
}

void LivenessChecker::judge_convalescent(const ReplicaStatus& status, const std::string& waited) {
  violate("replica " + to_string(status.id) + " did not recover within " + waited +
          ": it is in epoch " + to_string(status.epoch) + ", executes epoch " +
          to_string(status.executed_epoch) + (status.forgotten ? ", and may not vote" : ""));
}

}  // namespace fnf::sim
