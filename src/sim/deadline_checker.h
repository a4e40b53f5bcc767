#pragma once

#include "sim/checker.h"

namespace fnf::sim {

// Checks that no adversary can censor a correct client. While the correct replicas and their
// network are healthy, every request must be answered before its deadline.
class DeadlineChecker final : public Checker {
 public:
  DeadlineChecker() : Checker("deadline") {}

  [[nodiscard]] bool all_answered() const { return open_ == 0; }

  void on_submitted(const Submission& submission) override {
    open_ += submission.has_deadline ? 1 : 0;
  }

  void on_answered(const Submission& submission, const Result& result) override {
    if (!submission.has_deadline) return;
    --open_;
    if (result.outcome == Outcome::executed || result.outcome == Outcome::failed) return;
    violate("request " + std::to_string(submission.request) + " of client " +
            std::to_string(submission.client) + " in bucket " + std::to_string(submission.bucket) +
            ": " + result.error);
  }

 private:
  std::uint64_t open_ = 0;
};

}  // namespace fnf::sim
