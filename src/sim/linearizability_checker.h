#pragma once

#include <map>
#include <unordered_set>
#include <vector>

#include "base/codec.h"
#include "base/settings.h"
#include "sim/checker.h"

namespace fnf::sim {

// Checks linearizability from the clients' requests and replies alone. No two increments of a
// counter may return the same value, and each must return more than every reply that had arrived
// before it was sent. A read may also return as much. One client's requests to one bucket must
// likewise take effect in the order in which it submitted them.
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
    const Reply reply{ByteReader(result.reply).u64(), submission.reads};
    const std::uint64_t floor = floors_.at(submission.request);
    const auto got = [&] {
      return (reply.of_read ? "read " : "request ") + std::to_string(submission.request) + " got " +
             std::to_string(reply.value);
    };
    if (!reply.of_read && !counter.replies.insert(reply.value).second) {
      violate(got() + ", as another did");
    } else if (!reply.may_follow(floor)) {
      violate(got() + ", but was sent after another had got " + std::to_string(floor));
    } else if (!keeps_order(submission, reply)) {
      violate(got() + ", out of its client's order");
    }
    counter.highest = std::max(counter.highest, reply.value);
  }

 private:
  struct Counter {
    std::uint64_t highest = 0;
    std::unordered_set<std::uint64_t> replies;
  };

  struct Reply {
    std::uint64_t value = 0;
    bool of_read = false;

    [[nodiscard]] bool may_follow(std::uint64_t earlier) const {
      return of_read ? value >= earlier : value > earlier;
    }
  };

  Counter& counter_of(const Submission& submission) {
    return counters_[order_ == Order::total ? 0 : submission.bucket];
  }

  // Compares only where a read is involved, since the ExactlyOnceChecker orders the increments.
  bool keeps_order(const Submission& submission, const Reply& reply) {
    std::map<RequestId, Reply>& replies = by_client_[{submission.client, submission.bucket}];
    const auto at = replies.emplace(submission.request, reply).first;
    const auto fits = [](const Reply& earlier, const Reply& later) {
      return (!earlier.of_read && !later.of_read) || later.may_follow(earlier.value);
    };
    return (at == replies.begin() || fits(std::prev(at)->second, reply)) &&
           (std::next(at) == replies.end() || fits(reply, std::next(at)->second));
  }

  const Order order_;
  std::map<std::uint32_t, Counter> counters_;
  std::vector<std::uint64_t> floors_;  // By RequestId.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::map<RequestId, Reply>> by_client_;
};

}  // namespace fnf::sim
