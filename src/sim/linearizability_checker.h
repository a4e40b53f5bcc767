#pragma once

#include <map>
#include <unordered_set>
#include <vector>

#include "base/settings.h"
#include "sim/checker.h"

namespace fnf::sim {

// Checks linearizability from the clients' requests and replies alone. A counter's replies are
// linearizable if no two are equal, and each is higher than every reply that had arrived before its
// request was sent.
class LinearizabilityChecker final : public Checker {
 public:
  explicit LinearizabilityChecker(Order order) : Checker("linearizability"), order_(order) {}

  void on_submitted(const Submission& submission) override;
  void on_answered(const Submission& submission, const Result& result) override;

 private:
  struct Counter {
    std::uint64_t highest = 0;
    std::unordered_set<std::uint64_t> replies;
  };

  Counter& counter_of(const Submission& submission) {
    return counters_[order_ == Order::total ? 0 : submission.bucket];
  }

  const Order order_;
  std::map<std::uint32_t, Counter> counters_;
  std::vector<std::uint64_t> floors_;  // By RequestId.
};

}  // namespace fnf::sim
