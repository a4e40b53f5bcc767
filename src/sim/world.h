#pragma once

#include "sim/keyring.h"
#include "sim/observer.h"
#include "sim/timeline.h"

namespace fnf::sim {

// What the parts of one run share.
struct World {
  explicit World(Scenario chosen)
      : scenario(std::move(chosen)), random(scenario.seed), keys(scenario, random.fork()) {}

  [[nodiscard]] const Membership& members() const { return keys.members(); }

  const Scenario scenario;
  Random random;  // Only to be forked.
  const Keyring keys;
  Timeline timeline;
  Observers observers;
  const Observers nobody{};

  // No checker judges a faulty replica, or learns anything from it.
  [[nodiscard]] const Observers& observers_of(ReplicaId replica) const {
    return scenario.is_faulty(replica) ? nobody : observers;
  }
};

}  // namespace fnf::sim
