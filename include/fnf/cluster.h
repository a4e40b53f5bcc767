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

namespace fnf {

// What a new cluster is to be like.
struct ClusterOptions {
  std::uint32_t replicas = 4;
  // The replicas listen on 127.0.0.1, on 3 * replicas ports from this one upwards.
  std::uint16_t base_port = 7400;
  // Empty, or "paper".
  std::string preset;
  // Settings of the cluster file, as name and value, applied in order after the preset.
  std::vector<std::pair<std::string, std::string>> settings;
  // The version of the application to begin with. Give Application::newest_app_version(), or else
  // the cluster rises to that by itself a few seconds after all its replicas have started.
  std::uint32_t app_version = 1;
};

struct ClusterDescription;  // Not part of the API.

// A cluster's folder, with its public description read from `cluster.toml`. Immutable, cheap to
// copy, and safe to share between threads.
class Cluster {
 public:
  // Deals the keys, and writes the cluster file, a client key and each replica's folder. Throws
  // Error, leaving nothing behind, if an option is wrong or `folder` already holds a cluster.
  static Cluster create(const std::filesystem::path& folder, const ClusterOptions& options);

  // Throws Error if the cluster file is missing or wrong.
  static Cluster open(const std::filesystem::path& folder);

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

  std::filesystem::path folder_;
  std::shared_ptr<const ClusterDescription> description_;
};

}  // namespace fnf
