#pragma once

#include <algorithm>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Among correct replicas none suspects another, none finds that another's results differ or that it
// lies as a donor, and none halts unless its disk fails.
class ConductChecker final : public Checker {
 public:
  explicit ConductChecker(std::vector<ReplicaId> faulty = {})
      : Checker("conduct"), faulty_(std::move(faulty)) {}

  void on_event(ReplicaId replica, const Event& event) override {
    const bool accuses = event.kind == EventKind::peer_suspected ||
                         event.kind == EventKind::results_differ ||
                         event.kind == EventKind::donor_lied;
    if (!accuses || std::find(faulty_.begin(), faulty_.end(), event.slot.leader) != faulty_.end())
      return;
    violate(describe(replica) + (event.kind == EventKind::peer_suspected
                                     ? " suspects " + describe(event.slot.leader)
                                     : " reports " + describe(event)));
  }

  void on_halted(ReplicaId replica, std::string_view cause, bool injected) override {
    if (!injected) violate(describe(replica) + " halted: " + std::string(cause));
  }

 private:
  std::vector<ReplicaId> faulty_;
};

}  // namespace fnf::sim
