#pragma once

#include <vector>

#include "sim/testbed.h"

namespace fnf::sim {

// The operators of a scenario that upgrades. They restart each correct replica with one newer
// program after another, each at a time of its own, and some hold their offer back again on the
// way.
class UpgradePlan {
 public:
  UpgradePlan(World& world, Testbed& testbed);

 private:
  void install_at(Duration time, ReplicaId replica, const Program& program);

  World& world_;
  Testbed& testbed_;
  Random random_;
};

}  // namespace fnf::sim
