// Checks a NodeOptions by the same rules as a local.toml, and applies it.
#include "cluster/folder.h"
#include "cluster/local_settings.h"
#include "cluster/parse_address.h"
#include "cluster/settings_table.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf {
namespace {

void apply_address(const std::string& field, const std::string& option, Address& address) {
  if (option.empty()) return;
  const std::optional<Address> parsed = parse_address(option);
  if (!parsed) {
    throw Error(field + " must be HOST:PORT or [IPV6]:PORT, with a port from 1 to 65535, not " +
                quote(option));
  }
  address = *parsed;
}

template <class Option, class Number>
void apply_number(const std::string& field, std::optional<Option> option, std::uint64_t least,
                  std::uint64_t most, Number& number) {
  if (!option) return;
  if (*option < least || *option > most) {
    throw Error(field + " must be from " + std::to_string(least) + " to " + std::to_string(most) +
                ", not " + std::to_string(*option));
  }
  number = *option;
}

std::vector<ReplicaId> absent_replicas(const std::vector<std::uint32_t>& ids,
                                       std::uint32_t replicas) {
  std::set<ReplicaId> absent;
  for (const std::uint32_t id : ids) {
    if (id >= replicas) {
      throw Error("upgrade_without names replica " + std::to_string(id) +
                  ", but the ids run from 0 to " + std::to_string(replicas - 1));
    }
    absent.insert(ReplicaId{id});
  }
  check_upgrade_without(absent, replicas);
  return {absent.begin(), absent.end()};
}

// Each message begins with the name of the field at fault.
void apply_options(const NodeOptions& options, std::uint32_t replicas, LocalSettings& local) {
  if (!options.data_folder.empty()) {
    // In local.toml a relative path starts from the replica's folder, so record an absolute one.
    local.data_folder = local.data_folder_setting = std::filesystem::absolute(options.data_folder);
  }
  if (local.data_folder.empty())
    throw Error("data_folder must be set, because the cluster has no folder");
  apply_address("peer_listen", options.peer_listen, local.peer_listen);
  apply_address("client_listen", options.client_listen, local.client_listen);
  apply_address("metrics_listen", options.metrics_listen, local.metrics_listen);
  if (options.journal_bytes) {
    Settings settings;
    find_setting("journal_bytes").set(settings, std::to_string(*options.journal_bytes));
    local.journal_bytes = settings.journal_bytes;
  }
  apply_number("cache_bytes", options.cache_bytes, kCacheBytesMin, kCacheBytesMax,
               local.cache_bytes);
  apply_number("worker_threads", options.worker_threads, 0, kWorkerThreadsMax,
               local.worker_threads);
  apply_number("protocol_level_max", options.protocol_level_max, 1, kVersionMax,
               local.offer_max.level);
  apply_number("app_version_max", options.app_version_max, 1, kVersionMax, local.offer_max.app);
  if (options.upgrade_without)
    local.upgrade_without = absent_replicas(*options.upgrade_without, replicas);
  if (options.log_level > LogLevel::warning) throw Error("log_level must be info or warning");
  if (options.log_format != "text" && options.log_format != "json")
    throw Error("log_format must be text or json, not " + quote(options.log_format));
}

}  // namespace

LocalSettings local_settings_from(const Cluster& cluster, ReplicaId id,
                                  const NodeOptions& options) {
  require_replica(cluster, id);
  LocalSettings local = ClusterDescription::has_folder(cluster)
                            ? read_local_settings(cluster, id)
                            : default_local_settings(ClusterDescription::of(cluster), id);
  try {
    apply_options(options, cluster.replicas(), local);
  } catch (const Error& error) {
    throw Error(Error::Code::invalid_argument, std::string("NodeOptions::") + error.what());
  }
  return local;
}

}  // namespace fnf
