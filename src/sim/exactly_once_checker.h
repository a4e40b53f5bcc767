#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "base/invariant.h"
#include "sim/checker.h"
#include "sim/describe.h"
#include "sim/fingerprint.h"

namespace fnf::sim {

// Checks that what clients are told is true. A request runs only if it was submitted, at most once
// on each replica, and after the same client's earlier requests in its bucket. A request that got a
// reply has run and produced that reply. One that was reported as not executed never runs.
class ExactlyOnceChecker final : public Checker {
 public:
  ExactlyOnceChecker() : Checker("exactly-once") {}

  void on_submitted(const Submission& submission) override {
    FNF_INVARIANT(submission.request == fates_.size());
    fates_.push_back({submission, {}, {}});
  }

  void on_executed(ReplicaId replica, const Execution& execution) override {
    const RequestId request = execution.request;
    if (request >= kFirstFaultyRequest) {
      if (faulty_.try_emplace(request, execution).first->second != execution) {
        violate("two of a faulty client's requests ran under one number, or one ran twice");
      }
      return;
    }
    if (request >= fates_.size()) return violate_for(request, "ran, but was never submitted");
    Fate& fate = fates_[request];
    if (!fate.execution) fate.execution = execution;
    if (fate.outcome == Outcome::not_executed) {
      violate_for(request, "ran after it was reported as not executed");
    }
    // Identifiers ascend as requests are submitted, so one comparison finds repeats and swaps
    // alike.
    RequestId& next = next_[{replica, fate.submission.client, fate.submission.bucket}];
    if (request < next) {
      return violate_for(request, "ran twice or out of order on " + describe(replica) +
                                      ": after its client's request " + std::to_string(next - 1));
    }
    next = request + 1;
  }

  void on_answered(const Submission& submission, const Result& result) override {
    const RequestId request = submission.request;
    Fate& fate = fates_.at(request);
    if (std::exchange(fate.outcome, result.outcome)) violate_for(request, "was answered twice");
    // A read may run any number of times. The LinearizabilityChecker judges its reply.
    if (result.outcome == Outcome::unknown || submission.reads) return;
    if (result.outcome == Outcome::not_executed) {
      if (fate.execution) violate_for(request, "was reported as not executed after it ran");
    } else if (!fate.execution) {
      violate_for(request, "was acknowledged, but has not run");
    } else if (fate.execution->failed == result.ok() ||
               fate.execution->reply != fingerprint(result.ok() ? result.reply : result.error)) {
      violate_for(request, "got another reply than the application gave");
    }
  }

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind == EventKind::state_installed) resume(replica, event.slot.epoch);
  }

  // A restarted replica executes again whatever its state store lost of that epoch. The
  // AgreementChecker makes sure that no write is applied twice.
  void on_started(ReplicaId replica, bool /*forgotten*/, Epoch executed) override {
    resume(replica, executed);
  }

 private:
  struct Fate {
    Submission submission;
    std::optional<Execution> execution;
    std::optional<Outcome> outcome;
  };

  // What ran anywhere before `epoch` counts as having run on this replica.
  void resume(ReplicaId replica, Epoch epoch) {
    std::erase_if(next_, [&](const auto& entry) { return std::get<0>(entry.first) == replica; });
    for (const auto& [submission, execution, outcome] : fates_) {
      if (!execution || execution->epoch >= epoch) continue;
      next_[{replica, submission.client, submission.bucket}] = submission.request + 1;
    }
  }

  void violate_for(RequestId request, const std::string& what) {
    violate("request " + std::to_string(request) + " " + what);
  }

  std::vector<Fate> fates_;  // By RequestId.
  std::map<RequestId, Execution> faulty_;
  // The lowest request identifier that may run next, by replica, client and bucket.
  std::map<std::tuple<ReplicaId, std::uint32_t, std::uint32_t>, RequestId> next_;
};

}  // namespace fnf::sim
