#pragma once

#include <cstdint>
#include <memory>

#include "fnf/application.h"
#include "fnf/cluster.h"

namespace fnf::launch {

// Runs one replica until the process is told to stop. Call it before any thread starts. Throws
// Error if the replica cannot start, or stops by itself.
void serve(const Cluster& cluster, std::uint32_t id,
           std::shared_ptr<const Application> application);

}  // namespace fnf::launch
