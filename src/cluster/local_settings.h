// The settings that each replica's operator decides alone. They come from the optional file
// replica-ID/local.toml, and from NodeOptions.
#pragma once

#include <filesystem>
#include <set>
#include <vector>

#include "base/address.h"
#include "base/bytes.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/versions.h"
#include "fnf/cluster.h"
#include "fnf/node.h"

namespace fnf {

constexpr std::uint32_t kWorkerThreadsMax = 64;
constexpr std::uint64_t kCacheBytesMin = kMiB;
constexpr std::uint64_t kCacheBytesMax = 8192 * std::uint64_t{kMiB};

struct LocalSettings {
  // By default these are the addresses in the cluster file.
  Address peer_listen;
  Address client_listen;
  Address metrics_listen;
  std::filesystem::path data_folder;
  std::uint64_t journal_bytes = 0;
  std::uint64_t cache_bytes = 128 * kMiB;
  std::size_t worker_threads = 0;
  log::Style log;
  Versions offer_max{kVersionMax, kVersionMax};
  std::vector<ReplicaId> upgrade_without;
  std::filesystem::path data_folder_setting = "data";  // The path as local.toml spells it.
  std::filesystem::path home;  // The replica's own folder, replica-ID/. Empty if it has none.
};

// The settings of a replica that has no local.toml. They name no folder.
LocalSettings default_local_settings(const ClusterDescription& cluster, ReplicaId id);

// Throws Error if upgrade_without names more than f replicas. An upgrade leaves those behind, and
// the others might then not form a quorum.
void check_upgrade_without(const std::set<ReplicaId>& absent, std::uint32_t replicas);

// Throws Error, naming the file and the line at fault.
LocalSettings read_local_settings(const Cluster& cluster, ReplicaId id);
LocalSettings read_local_settings(const ClusterDescription& cluster,
                                  const std::filesystem::path& folder, ReplicaId id);

// The settings from local.toml, if the cluster has a folder, with those of `options` in their
// place. Throws Error, naming the file or the field at fault.
LocalSettings local_settings_from(const Cluster& cluster, ReplicaId id, const NodeOptions& options);

// A local.toml that has only comments, which show each setting with an example.
std::string local_settings_template(std::uint16_t base_port);

}  // namespace fnf
