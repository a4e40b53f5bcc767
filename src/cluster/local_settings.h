// What each operator decides alone, in replica-I/local.toml. The file is optional.
#pragma once

#include <filesystem>
#include <vector>

#include "base/address.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/versions.h"
#include "fnf/cluster.h"

namespace fnf {

struct LocalSettings {
  // By default the addresses in the cluster file.
  Address peer_listen;
  Address client_listen;
  Address metrics_listen;
  std::filesystem::path data_folder;
  std::uint64_t journal_bytes = 0;
  std::size_t worker_threads = 0;
  log::Style log;
  Versions offer_max{kVersionMax, kVersionMax};
  std::vector<ReplicaId> upgrade_without;
  std::filesystem::path data_folder_setting = "data";  // As local.toml spells it.
};

// Throws Error, naming the file and the line at fault.
LocalSettings read_local_settings(const Cluster& cluster, ReplicaId id);
LocalSettings read_local_settings(const ClusterDescription& cluster,
                                  const std::filesystem::path& folder, ReplicaId id);

// Comments only: each setting, with an example.
std::string local_settings_template(std::uint16_t base_port);

}  // namespace fnf
