// The folder that a development cluster runs in.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "fnf/cluster.h"
#include "launch/cluster_wishes.h"
#include "net/descriptor.h"

namespace fnf::launch {

constexpr const char* kDefaultDevFolder = "fnf-dev";

// Each function throws Error if the folder is in use, or the wishes cannot be met.
struct DevFolder {
  // The cluster in `folder`, made first if there is none.
  static DevFolder open_or_create(const std::filesystem::path& folder, const ClusterWishes& wishes);
  // A new cluster, on free ports unless a base port is wished for. What `folder` held is moved.
  static DevFolder create_afresh(const std::filesystem::path& folder, const ClusterWishes& wishes);

  Cluster cluster;
  net::Descriptor lock;  // Marks the folder as in use, until it is closed or the process ends.
  std::optional<std::filesystem::path> moved_aside_to;
};

// As Cluster::open, but gives a cluster that another process is about to create a moment to appear.
Cluster await_cluster(const std::filesystem::path& folder, std::chrono::milliseconds timeout);

}  // namespace fnf::launch
