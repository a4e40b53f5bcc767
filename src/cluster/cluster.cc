#include "fnf/cluster.h"

#include "cluster/cluster_file.h"
#include "cluster/description.h"
#include "protocol/messages/routing.h"

namespace fnf {

Cluster Cluster::open(const std::filesystem::path& folder) {
  return {folder,
          std::make_shared<const ClusterDescription>(read_cluster_file(cluster_file_path(folder)))};
}

std::uint32_t Cluster::replicas() const { return description_->size(); }

std::uint32_t Cluster::buckets() const { return description_->buckets(); }

const std::string& Cluster::application() const { return description_->settings.app; }

std::size_t Cluster::request_bytes_max() const { return description_->settings.request_bytes_max; }

bool Cluster::partitioned() const { return description_->settings.order == Order::partitioned; }

std::uint32_t Cluster::bucket_of(std::string_view key) const {
  return raw(hash_to_bucket(key, buckets()));
}

}  // namespace fnf
