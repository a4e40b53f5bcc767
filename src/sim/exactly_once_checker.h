#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "sim/checker.h"

namespace fnf::sim {

// What clients are told is true. A request runs at most once on a replica, only if it was
// submitted, and after the same client's earlier ones in its bucket. One that was acknowledged has
// run, with that reply, and one that was reported as not executed never runs.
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
  // The least request that may run next, by replica, client and bucket.
  std::map<std::tuple<ReplicaId, std::uint32_t, std::uint32_t>, RequestId> next_;
};

}  // namespace fnf::sim
