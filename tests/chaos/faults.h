#pragma once

#include <span>

#include "chaos/testbed.h"
#include "sim/random.h"

namespace fnf::chaos {

// A fault that is in force.
struct Injury {
  Hosts victims;
  // Ends it, and says whether it fired: a process was hit, a packet dropped or a shifted clock
  // read.
  std::function<bool()> heal;
};

struct Fault {
  std::string_view name;
  Injury (*inflict)(Testbed& testbed, sim::Random& random);
  bool loses_data = false;
};

std::span<const Fault> all_faults();

}  // namespace fnf::chaos
