#include "sim/exactly_once_checker.h"

#include "base/invariant.h"
#include "sim/describe.h"
#include "sim/fingerprint.h"

namespace fnf::sim {

void ExactlyOnceChecker::violate_for(RequestId request, const std::string& what) {
  violate("request " + std::to_string(request) + " " + what);
}

void ExactlyOnceChecker::on_submitted(const Submission& submission) {
  FNF_INVARIANT(submission.request == fates_.size());
  fates_.push_back({submission, {}, {}});
}

void ExactlyOnceChecker::on_executed(ReplicaId replica, const Execution& execution) {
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
  // Identifiers ascend as requests are submitted, so one comparison finds repeats and swaps alike.
  RequestId& next = next_[{replica, fate.submission.client, fate.submission.bucket}];
  if (request < next) {
    return violate_for(request, "ran twice or out of order on " + describe(replica) +
                                    ": after its client's request " + std::to_string(next - 1));
  }
  next = request + 1;
}

void ExactlyOnceChecker::on_event(ReplicaId replica, const Event& event) {
  if (event.kind == EventKind::state_installed) resume(replica, event.slot.epoch);
}

// A restarted replica executes again whatever its state store lost of that epoch. The
// AgreementChecker makes sure that no write is applied twice.
void ExactlyOnceChecker::on_started(ReplicaId replica, bool /*forgotten*/, Epoch executed) {
  resume(replica, executed);
}

// What ran anywhere before `epoch` counts as having run on this replica.
void ExactlyOnceChecker::resume(ReplicaId replica, Epoch epoch) {
  std::erase_if(next_, [&](const auto& entry) { return std::get<0>(entry.first) == replica; });
  for (const auto& [submission, execution, outcome] : fates_) {
    if (!execution || execution->epoch >= epoch) continue;
    next_[{replica, submission.client, submission.bucket}] = submission.request + 1;
  }
}

void ExactlyOnceChecker::on_answered(const Submission& submission, const Result& result) {
  const RequestId request = submission.request;
  Fate& fate = fates_.at(request);
  if (std::exchange(fate.outcome, result.outcome)) violate_for(request, "was answered twice");
  if (result.outcome == Outcome::unknown) return;
  if (result.outcome == Outcome::not_executed) {
    if (fate.execution) violate_for(request, "was reported as not executed after it ran");
  } else if (!fate.execution) {
    violate_for(request, "was acknowledged, but has not run");
  } else if (fate.execution->failed == result.ok() ||
             fate.execution->reply != fingerprint(result.ok() ? result.reply : result.error)) {
    violate_for(request, "got another reply than the application gave");
  }
}

}  // namespace fnf::sim
