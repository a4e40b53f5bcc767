#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fnf/error.h"
#include "fnf/keys.h"

namespace fnf {

// The options for making a new cluster.
struct ClusterOptions {
  std::uint32_t replicas = 4;
  // The replicas listen on 127.0.0.1, on 3 * replicas ports from this one upwards.
  std::uint16_t base_port = 7400;
  // Empty, or "paper".
  std::string preset;
  // Settings of the cluster file, as name and value, applied in order after the preset.
  std::vector<std::pair<std::string, std::string>> settings;
  // The version of the application to begin with. Give Application::newest_app_version(), or else
  // the cluster upgrades to that version a few seconds after all its replicas have started.
  std::uint32_t app_version = 1;
};

struct ClusterDescription;  // Not part of the API.
struct GeneratedCluster;

// The public description of a cluster: its replicas' addresses and public keys, and its settings.
// It holds no secret. It is immutable, cheap to copy, and safe to share between threads.
//
// A Cluster from create() or open() has a folder, where a Node or a Client looks for its keys. A
// Cluster from generate() or parse() has none, so they need their keys in their options.
class Cluster {
 public:
  // Makes all keys, and writes the cluster file, a client key and each replica's folder. Throws
  // Error, leaving nothing behind, if an option is wrong or `folder` already holds a cluster.
  static Cluster create(const std::filesystem::path& folder, const ClusterOptions& options);

  // Reads `cluster.toml` in `folder`. Throws Error if that file is missing or wrong.
  static Cluster open(const std::filesystem::path& folder);

  // Makes a cluster and its keys in memory. It writes only an empty journal (write-ahead log) for
  // each replica, into `data_folders`, in order of id. Each folder must be missing or empty. The
  // journals are made with the keys so that a replica can tell its first start from a loss of data.
  // Throws Error, and removes the folders that it made, if an option is wrong or a write fails.
  static GeneratedCluster generate(const ClusterOptions& options,
                                   const std::vector<std::filesystem::path>& data_folders);

  // Takes the contents of a cluster file. Throws Error, naming the line, if they are wrong.
  static Cluster parse(std::string_view text);

  // The description in the format of a cluster file, which parse() and open() accept.
  [[nodiscard]] std::string text() const;

  // Empty if the cluster came from generate() or parse().
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] std::uint32_t replicas() const;
  [[nodiscard]] std::uint32_t buckets() const;
  [[nodiscard]] const std::string& application() const;
  [[nodiscard]] std::size_t request_bytes_max() const;
  // Whether each bucket has a state and an order of its own. Otherwise the order is total.
  [[nodiscard]] bool partitioned() const;
  // The bucket of Partition::by_key(key).
  [[nodiscard]] std::uint32_t bucket_of(std::string_view key) const;

 private:
  friend struct ClusterDescription;

  Cluster(std::filesystem::path folder, std::shared_ptr<const ClusterDescription> description)
      : folder_(std::move(folder)), description_(std::move(description)) {}
  explicit Cluster(const ClusterDescription& description);

  std::filesystem::path folder_;
  std::shared_ptr<const ClusterDescription> description_;
  bool has_folder_ = true;  // An empty path is no sign of this, since open("") is allowed.
};

// A new cluster with all its secrets. They are stored nowhere else, so save their text() if the
// cluster is to outlive the process.
struct GeneratedCluster {
  Cluster cluster;
  SecretKey client_key;
  std::vector<ReplicaKeys> replica_keys;  // In order of id.
};

}  // namespace fnf
