#pragma once

#include <vector>

#include "sim/testbed.h"

namespace fnf::sim {

// Plays the operators of a rolling upgrade. They restart each correct replica with one newer
// program after another, each at a different time. Some also withdraw their offer of the new
// versions for a while.
class UpgradePlan {
 public:
  // The upgrades take place in the first three quarters of the chaos phase, so that faults also
  // strike after the last one.
  UpgradePlan(World& world, Testbed& testbed)
      : world_(world), testbed_(testbed), random_(world.scenario.seed + 1) {
    const std::vector<Versions>& upgrades = world.scenario.upgrades;
    if (upgrades.empty()) return;
    const Duration round = world.scenario.chaos * 3 / 4 / std::ssize(upgrades);
    for (const ReplicaId replica : testbed.correct_ids()) {
      Versions previous = world.scenario.first_versions;
      Duration start{};
      for (const Versions& next : upgrades) {
        const Duration time = start + random_.up_to(round / 2);
        install_at(time, replica, {next.app, next});
        if (random_.percent(15)) {
          install_at(time + round / 8, replica, {next.app, previous});
          install_at(time + round / 4, replica, {next.app, next});
        }
        previous = next;
        start += round;
      }
    }
  }

 private:
  void install_at(Duration time, ReplicaId replica, const Program& program) {
    const Duration outage = random_.up_to(world_.members().progress_timeout() / 10);
    world_.timeline.after(time, [this, replica, program, outage] {
      testbed_.replica(replica).install(program, world_.timeline.now() + outage);
    });
  }

  World& world_;
  Testbed& testbed_;
  Random random_;
};

}  // namespace fnf::sim
