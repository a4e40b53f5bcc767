#pragma once

#include <string>

#include "fnf/cluster.h"

namespace fnf::launch {

// Tests a running cluster with real requests that leave its data unchanged, and returns a
// description of the test. Throws Error if the test fails.
std::string check_cluster(const Cluster& cluster);

}  // namespace fnf::launch
