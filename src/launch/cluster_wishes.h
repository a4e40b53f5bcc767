#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "apps/apps.h"
#include "fnf/cluster.h"

namespace fnf::launch {

// What a user said about a cluster. Unlike ClusterOptions it knows what was left unsaid, and so can
// be held against a cluster that exists.
struct ClusterWishes {
  std::optional<std::uint32_t> replicas;
  std::optional<std::uint16_t> base_port;
  std::optional<std::string> app;
  std::optional<std::string> order;
  std::string preset;
  std::vector<std::string> settings;  // Each KEY=VALUE.

  // These two only shape a new cluster.
  Catalogue catalogue;
  bool prefers_total_order = false;  // It yields to a preset, and to any mention of the order.
};

// Throws Error if a setting is wrong, or the program does not have the application.
ClusterOptions to_options(const ClusterWishes& wishes);

// Throws Error, naming the first difference, unless `cluster` is as wished.
void require_match(const Cluster& cluster, const ClusterWishes& wishes);

}  // namespace fnf::launch
