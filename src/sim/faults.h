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
  Duration progress_timeout;
};

// What a fault costs the cluster.
enum class Charge : std::uint8_t {
  time,
  data,     // Its victim counts among the f faulty until it has recovered.
  replica,  // For good.
};

struct Fault {
  std::string_view name;
  Charge cost;
  // May be called from inside an engine, so it only sets flags and schedules.
  void (*inject)(const Strike& strike);
};

std::span<const Fault> all_faults();

}  // namespace fnf::sim
