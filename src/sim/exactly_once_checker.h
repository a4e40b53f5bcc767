#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "sim/checker.h"

namespace fnf::sim {

// Checks that what clients are told is true. A request runs only if it was submitted, at most once
// on each replica, and after the same client's earlier requests in its bucket. A request that got a
// reply has run and produced that reply. One that was reported as not executed never runs.
class ExactlyOnceChecker final : public Checker {
 public:
  ExactlyOnceChecker() : Checker("exactly-once") {}

  void on_submitted(const Submission& submission) override;
  void on_executed(ReplicaId replica, const Execution& execution) override;
  void on_answered(const Submission& submission, const Result& result) override;
  void on_event(ReplicaId replica, const Event& event) override;
  void on_started(ReplicaId replica, bool forgotten, Epoch executed) override;

 private:
  struct Fate {
    Submission submission;
    std::optional<Execution> execution;
    std::optional<Outcome> outcome;
  };

  void resume(ReplicaId replica, Epoch epoch);
  void violate_for(RequestId request, const std::string& what);

  std::vector<Fate> fates_;  // By RequestId.
  std::map<RequestId, Execution> faulty_;
  // The lowest request identifier that may run next, by replica, client and bucket.
  std::map<std::tuple<ReplicaId, std::uint32_t, std::uint32_t>, RequestId> next_;
};

}  // namespace fnf::sim
