#pragma once

#include <vector>

#include "sim/testbed.h"

namespace fnf::sim {

// Plays the operators of a rolling upgrade. They restart each correct replica with one newer
// program after another, each at a different time. Some also withdraw their offer of the new
// versions for a while.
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
