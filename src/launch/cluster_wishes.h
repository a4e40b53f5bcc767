#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "apps/apps.h"
#include "fnf/cluster.h"

namespace fnf::launch {

// The options that a user gave for a cluster on the command line. Unlike ClusterOptions, it records
// which ones were left out, so it can also be checked against an existing cluster.
struct ClusterWishes {
  std::optional<std::uint32_t> replicas;
  std::optional<std::uint16_t> base_port;
  std::optional<std::string> app;
  std::optional<std::string> order;
  std::string preset;
  std::vector<std::string> settings;  // Each KEY=VALUE.

  // The last two members affect only a new cluster.
  Catalogue catalogue;
  bool prefers_total_order = false;  // Ignored if there is a preset, or the user chose an order.
};

// Throws Error if a setting is wrong, or the program does not have the application.
ClusterOptions to_options(const ClusterWishes& wishes);

// Throws an Error that names the first difference, unless `cluster` matches every option that the
// user gave.
void require_match(const Cluster& cluster, const ClusterWishes& wishes);

}  // namespace fnf::launch
