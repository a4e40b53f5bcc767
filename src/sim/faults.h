#pragma once

#include <span>
#include <string_view>

#include "sim/testbed.h"

namespace fnf::sim {

// One use of a fault.
struct Strike {
  Testbed& testbed;
  Random& random;
  ReplicaId victim;
  Instant end;  // Unless the fault is permanent.
};

struct Fault {
  std::string_view name;
  bool permanent;  // It costs the cluster its victim.
  // May be called from inside an engine, so it only sets flags and schedules.
  void (*inject)(const Strike& strike);
};

std::span<const Fault> all_faults();

}  // namespace fnf::sim
