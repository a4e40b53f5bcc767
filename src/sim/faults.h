#pragma once

#include <span>
#include <string_view>

#include "sim/testbed.h"

namespace fnf::sim {

// The arguments for injecting one fault.
struct Strike {
  Testbed& testbed;
  Random& random;
  ReplicaId victim;
  Instant end;  // When the fault ends, unless it is permanent.
  Duration progress_timeout;
};

// What a fault costs the cluster.
enum class Charge : std::uint8_t {
  time,     // It only delays the cluster.
  data,     // The victim loses data, and counts among the f faulty until it has recovered.
  replica,  // The victim stops for good.
};

// One kind of benign fault, such as a partition, a crash or a failing disk.
struct Fault {
  std::string_view name;
  Charge cost;
  // This may be called from inside an engine, so it must only set flags and schedule actions.
  void (*inject)(const Strike& strike);
};

std::span<const Fault> all_faults();

}  // namespace fnf::sim
