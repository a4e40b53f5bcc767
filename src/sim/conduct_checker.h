#pragma once

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Among correct replicas none suspects another, and none halts unless its disk fails.
class ConductChecker final : public Checker {
 public:
  ConductChecker() : Checker("conduct") {}

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind != EventKind::peer_suspected) return;
    violate(describe(replica) + " suspects " + describe(event.slot.leader));
  }

  void on_halted(ReplicaId replica, std::string_view cause, bool injected) override {
    if (!injected) violate(describe(replica) + " halted: " + std::string(cause));
  }
};

}  // namespace fnf::sim
