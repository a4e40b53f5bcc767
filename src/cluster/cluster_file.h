#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "cluster/description.h"

namespace fnf {

constexpr std::int64_t kClusterFileFormat = 1;
constexpr std::size_t kClusterFileBytesMax = kMiB;

inline std::filesystem::path cluster_file_path(const std::filesystem::path& folder) {
  return folder / "cluster.toml";
}

// Throws Error, naming the file and, where there is one, the line at fault.
//
// If the file's folder shows that the cluster has never run, this refuses a client key that is
// invalid or is a secret. Otherwise it must accept such a key, because release 1 did, and the list
// cannot change once a cluster has run. Replicas then warn until the key is revoked.
ClusterDescription read_cluster_file(const std::filesystem::path& path);

ClusterDescription parse_cluster_file(std::string_view text, const std::string& name);

std::string cluster_file_text(const ClusterDescription& description);

}  // namespace fnf
