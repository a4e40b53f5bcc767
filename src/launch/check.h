#pragma once

#include <string>

#include "fnf/cluster.h"

namespace fnf::launch {

// Tries the cluster as a client would, leaving its data as it was, and says what it tried. Throws
// Error if that fails.
std::string check_cluster(const Cluster& cluster);

}  // namespace fnf::launch
