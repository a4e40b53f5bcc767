// The folder that a development cluster runs in.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "fnf/cluster.h"
#include "launch/cluster_wishes.h"
#include "net/descriptor.h"

namespace fnf::launch {

struct DevFolder {
  // Opens the cluster in `chosen`, and creates it first if there is none. By default the folder is
  // fnf-dev, and a new cluster there gets free ports. Throws Error if the folder is in use, or the
  // cluster cannot match `wishes`.
  static DevFolder open_or_create(const std::optional<std::filesystem::path>& chosen,
                                  const ClusterWishes& wishes);

  Cluster cluster;
  net::Descriptor lock;  // Marks the folder as in use, until it is closed or the process ends.
};

// Works like Cluster::open, but waits briefly in case another process is just creating the cluster.
Cluster await_cluster(const std::filesystem::path& folder, std::chrono::milliseconds timeout);

}  // namespace fnf::launch
