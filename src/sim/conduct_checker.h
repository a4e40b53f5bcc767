#pragma once

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Among correct replicas none suspects another, none finds that another's results differ or that it
// lies as a donor, and none halts unless its disk fails.
class ConductChecker final : public Checker {
 public:
  ConductChecker() : Checker("conduct") {}

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind == EventKind::peer_suspected) {
      violate(describe(replica) + " suspects " + describe(event.slot.leader));
    } else if (event.kind == EventKind::results_differ || event.kind == EventKind::donor_lied) {
      violate(describe(replica) + " reports " + describe(event));
    }
  }

  void on_halted(ReplicaId replica, std::string_view cause, bool injected) override {
    if (!injected) violate(describe(replica) + " halted: " + std::string(cause));
  }
};

}  // namespace fnf::sim
