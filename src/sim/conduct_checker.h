#pragma once

#include <algorithm>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks that correct replicas never blame each other. None may suspect another, find that
// another's results differ, or find that another served a bad snapshot chunk. None may halt unless
// its disk was made to fail.
class ConductChecker final : public Checker {
 public:
  explicit ConductChecker(std::vector<ReplicaId> faulty = {})
      : Checker("conduct"), faulty_(std::move(faulty)) {}

  void on_event(ReplicaId replica, const Event& event) override {
    const bool accuses = event.kind == EventKind::peer_suspected ||
                         event.kind == EventKind::results_differ ||
                         event.kind == EventKind::donor_lied;
    if (!accuses || std::ranges::count(faulty_, event.slot.leader) > 0) return;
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
