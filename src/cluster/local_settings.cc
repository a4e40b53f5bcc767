#include "cluster/local_settings.h"

#include <set>
#include <thread>
#include <type_traits>
#include <utility>

#include "base/quorum.h"
#include "cluster/description.h"
#include "cluster/error_code.h"
#include "cluster/files.h"
#include "cluster/secrets.h"
#include "cluster/settings_table.h"
#include "cluster/toml_reader.h"

namespace fnf {
namespace {

constexpr std::array<std::string_view, 12> kNames{
    "peer_listen",        "client_listen",   "metrics_listen",  "data_folder",
    "journal_bytes",      "worker_threads",  "log_format",      "log_level",
    "protocol_level_max", "app_version_max", "upgrade_without", "cache_bytes"};

// Two cores are left to the threads that a replica has anyway.
std::size_t default_worker_threads() {
  return std::clamp(std::thread::hardware_concurrency(), 2U, 18U) - 2;
}

class LocalReader : TomlReader {
 public:
  LocalReader(const std::filesystem::path& path, std::uint32_t replicas)
      : TomlReader(path.string()), path_(path), replicas_(replicas) {}

  void read(LocalSettings& local) const {
    for (const auto& [name, node] : parse(read_text_file(path_, 64 * kKiB)))
      read({std::string(trim(name.str())), node}, local);
  }

 private:
  void read(const Entry& entry, LocalSettings& local) const {
    if (entry.name == "peer_listen") {
      local.peer_listen = host_and_port(entry);
    } else if (entry.name == "client_listen") {
      local.client_listen = host_and_port(entry);
    } else if (entry.name == "metrics_listen") {
      local.metrics_listen = host_and_port(entry);
    } else if (entry.name == "data_folder") {
      if (text(entry).empty()) fail(entry.line(), "data_folder is empty");
      local.data_folder_setting = text(entry);
      local.data_folder = path_.parent_path() / text(entry);
    } else if (entry.name == "journal_bytes") {
      local.journal_bytes = journal_bytes(entry);
    } else if (entry.name == "cache_bytes") {
      local.cache_bytes = number_between(entry, kCacheBytesMin, kCacheBytesMax);
    } else if (entry.name == "worker_threads") {
      local.worker_threads = number(entry);
      if (local.worker_threads > kWorkerThreadsMax)
        fail(entry.line(), "worker_threads must be from 0 to " + std::to_string(kWorkerThreadsMax));
    } else if (entry.name == "log_format") {
      local.log.json = is_second(entry, "text", "json");
    } else if (entry.name == "log_level") {
      local.log.warnings_only = is_second(entry, "info", "warning");
    } else if (entry.name == "protocol_level_max") {
      local.offer_max.level = number_between(entry, 1, kVersionMax);
    } else if (entry.name == "app_version_max") {
      local.offer_max.app = number_between(entry, 1, kVersionMax);
    } else if (entry.name == "upgrade_without") {
      local.upgrade_without = absent_replicas(entry);
    } else {
      refuse(entry);
    }
  }

  template <class Number>
  [[nodiscard]] Number number_between(const Entry& entry, std::type_identity_t<Number> least,
                                      Number most) const {
    const std::int64_t value = number(entry);
    if (std::cmp_greater_equal(value, least) && std::cmp_less_equal(value, most))
      return static_cast<Number>(value);
    fail(entry.line(), entry.name + " must be from " + std::to_string(least) + " to " +
                           std::to_string(most) + ", not " + std::to_string(value));
  }

  [[nodiscard]] std::vector<ReplicaId> absent_replicas(const Entry& entry) const {
    std::set<ReplicaId> absent;
    for (const toml::node& node : as<toml::array>(entry, "a list of replica ids, such as [3]"))
      absent.insert(ReplicaId{number_between({"an id in " + entry.name, node}, 0, replicas_ - 1)});
    at_line(entry.line(), [&] { check_upgrade_without(absent, replicas_); });
    return {absent.begin(), absent.end()};
  }

  [[nodiscard]] std::uint64_t journal_bytes(const Entry& entry) const {
    Settings settings;
    const std::string value = std::to_string(number(entry));
    at_line(entry.line(), [&] { find_setting(entry.name).set(settings, value); });
    return settings.journal_bytes;
  }

  bool is_second(const Entry& entry, const char* first, const char* second) const {
    const std::string value = text(entry);
    if (value == first || value == second) return value == second;
    fail(entry.line(),
         entry.name + " must be " + first + " or " + second + ", not " + quote(value));
  }

  [[noreturn]] void refuse(const Entry& entry) const {
    const bool shared = std::ranges::count(setting_rows(), entry.name, &SettingRow::name) > 0;
    fail(entry.line(),
         "unknown name " + quote(entry.name) +
             (shared ? "; all replicas share that, so it belongs in cluster.toml"
                     : "; the nearest valid name is " + quote(nearest_name(entry.name, kNames))));
  }

  const std::filesystem::path path_;
  const std::uint32_t replicas_;
};

}  // namespace

LocalSettings default_local_settings(const ClusterDescription& cluster, ReplicaId id) {
  const ReplicaDescription& own = cluster.replicas.at(raw(id));
  return {.peer_listen = own.peer_address,
          .client_listen = own.client_address,
          .metrics_listen = own.metrics_address,
          .journal_bytes = cluster.settings.journal_bytes,
          .worker_threads = default_worker_threads()};
}

void check_upgrade_without(const std::set<ReplicaId>& absent, std::uint32_t replicas) {
  if (absent.size() <= faults_max(replicas)) return;
  throw Error("upgrade_without names " + std::to_string(absent.size()) +
              " replicas, but this cluster can do without only " +
              std::to_string(faults_max(replicas)));
}

LocalSettings read_local_settings(const Cluster& cluster, ReplicaId id) {
  require_replica(cluster, id);
  return read_local_settings(ClusterDescription::of(cluster), cluster.folder(), id);
}

LocalSettings read_local_settings(const ClusterDescription& cluster,
                                  const std::filesystem::path& folder, ReplicaId id) {
  LocalSettings local = default_local_settings(cluster, id);
  const std::filesystem::path home = replica_folder(folder, id);
  if (name_is_taken(home)) local.home = home;
  local.data_folder = home / "data";
  const std::filesystem::path path = home / "local.toml";
  if (name_is_taken(path))
    with_code(Error::Code::invalid_file, [&] { LocalReader(path, cluster.size()).read(local); });
  return local;
}

std::string local_settings_template(std::uint16_t base_port) {
  const auto port = [&](int offset) { return std::to_string(base_port + offset); };
  return "# This replica's own settings. They take effect when it starts again.\n"
         "\n# Where to listen, if not at the addresses in the cluster file.\n"
         "#peer_listen = \"0.0.0.0:" +
         port(0) +
         "\"\n"
         "#client_listen = \"0.0.0.0:" +
         port(1) +
         "\"\n"
         "#metrics_listen = \"127.0.0.1:" +
         port(2) +
         "\"\n"
         "\n# From this folder. Stop the replica and move its data before you change it.\n"
         "#data_folder = \"data\"\n"
         "\n# Instead of the cluster file's.\n"
         "#journal_bytes = 268435456\n"
         "\n# Memory for the recently used part of the state.\n"
         "#cache_bytes = 134217728\n"
         "\n# They share verifying and executing. By default two fewer than the cores, and at most "
         "16.\n"
         "#worker_threads = 2\n"
         "\n# \"text\" or \"json\"; \"info\" or \"warning\".\n"
         "#log_format = \"text\"\n"
         "#log_level = \"info\"\n"
         "\n# Hold an upgrade back: this replica offers no more than these.\n"
         "#protocol_level_max = 2\n"
         "#app_version_max = 1\n"
         "\n# Replicas that an upgrade need not wait for, at most f.\n"
         "#upgrade_without = [3]\n";
}

}  // namespace fnf
