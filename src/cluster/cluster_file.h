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

// Throws Error, naming the file and, where there is one, the line at fault. Of the curve points
// only the group key is checked, so that a short-lived client starts fast.
ClusterDescription read_cluster_file(const std::filesystem::path& path);

ClusterDescription parse_cluster_file(std::string_view text, const std::string& name);

std::string cluster_file_text(const ClusterDescription& description);

}  // namespace fnf
