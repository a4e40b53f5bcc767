// Rule H6.
#pragma once

#include <span>

#include "protocol/messages/configuration.h"

namespace fnf {

// What the EPOCH-CHANGE messages in V say of one replica.
struct AccusationTally {
  std::uint32_t accused = 0;
  std::uint32_t heard = 0;
};

// Lets replicas return, and benches others, in a configuration that is being made.
void update_bench(const Membership& members, Configuration& next,
                  std::span<const AccusationTally> testimonies);

}  // namespace fnf
