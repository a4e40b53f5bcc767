// Rule H6.
#pragma once

#include <span>

#include "protocol/configuration.h"

namespace fnf {

// What the EPOCH-CHANGE messages in V say of one replica.
struct Testimony {
  std::uint32_t named = 0;
  std::uint32_t heard = 0;
};

// Lets replicas return, and benches others, in a configuration that is being made.
void update_bench(const Membership& members, Configuration& next,
                  std::span<const Testimony> testimonies);

}  // namespace fnf
