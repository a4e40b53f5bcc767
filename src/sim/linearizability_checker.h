#pragma once

#include <map>
#include <unordered_set>
#include <vector>

#include "base/codec.h"
#include "base/settings.h"
#include "sim/checker.h"

namespace fnf::sim {

// Checks linearizability from the clients' requests and replies alone. A counter's replies are
// linearizable if no two are equal, and each is higher than every reply that had arrived before its
// request was sent.
class LinearizabilityChecker final : public Checker {
 public:
  explicit LinearizabilityChecker(Order order) : Checker("linearizability"), order_(order) {}

  void on_submitted(const Submission& submission) override {
    floors_.resize(submission.request + 1);
    floors_.back() = counter_of(submission).highest;
  }

  void on_answered(const Submission& submission, const Result& result) override {
    if (!result.ok()) return;
    Counter& counter = counter_of(submission);
    const std::uint64_t value = ByteReader(result.reply).u64();
    const std::uint64_t floor = floors_.at(submission.request);
    const auto got = [&] {
      return "request " + std::to_string(submission.request) + " got " + std::to_string(value);
    };
    if (!counter.replies.insert(value).second) {
      violate(got() + ", as another did");
    } else if (value <= floor) {
      violate(got() + ", but was sent after another had got " + std::to_string(floor));
    }
    counter.highest = std::max(counter.highest, value);
  }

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
