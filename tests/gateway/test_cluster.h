#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include "fnf/cluster.h"

namespace fnf::gateway {

// The description of a cluster that never runs.
inline Cluster make_cluster(const std::string& order) {
  const std::string folder = testing::TempDir() + "fnf-gateway-" + std::to_string(getpid());
  Cluster cluster =
      Cluster::create(folder, {.settings = {{"order", order}, {"request_bytes_max", "131072"}}});
  std::filesystem::remove_all(folder);
  return cluster;
}

}  // namespace fnf::gateway
