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
  // The cluster in `chosen`, made first if there is none. Without a choice the folder is fnf-dev,
  // and a new cluster there gets free ports. Throws Error if the folder is in use, or the wishes
  // cannot be met.
  static DevFolder open_or_create(const std::optional<std::filesystem::path>& chosen,
                                  const ClusterWishes& wishes);

  Cluster cluster;
  net::Descriptor lock;  // Marks the folder as in use, until it is closed or the process ends.
};

// As Cluster::open, but gives a cluster that another process is about to create a moment to appear.
Cluster await_cluster(const std::filesystem::path& folder, std::chrono::milliseconds timeout);

}  // namespace fnf::launch
