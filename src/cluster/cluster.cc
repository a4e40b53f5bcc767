#include "fnf/cluster.h"

#include "cluster/cluster_file.h"
#include "cluster/description.h"
#include "cluster/encoding.h"
#include "cluster/error_code.h"
#include "protocol/messages/routing.h"

namespace fnf {

Cluster::Cluster(const ClusterDescription& description)
    : description_(std::make_shared<const ClusterDescription>(description)), has_folder_(false) {}

Cluster Cluster::open(const std::filesystem::path& folder) {
  return {folder,
          std::make_shared<const ClusterDescription>(read_cluster_file(cluster_file_path(folder)))};
}

Cluster Cluster::parse(std::string_view text) {
  return with_code(Error::Code::invalid_argument, [&] {
    const std::string name = "the cluster's text";
    if (text.size() > kClusterFileBytesMax) {
      throw Error(name + " is larger than the limit of " + std::to_string(kClusterFileBytesMax) +
                  " bytes");
    }
    const std::optional<std::string> decoded = decode_text(text);
    if (!decoded) throw Error(name + " is not UTF-8 or UTF-16");
    return Cluster(parse_cluster_file(*decoded, name));
  });
}

std::string Cluster::text() const { return cluster_file_text(*description_); }

std::uint32_t Cluster::replicas() const { return description_->size(); }

std::uint32_t Cluster::buckets() const { return description_->buckets(); }

const std::string& Cluster::application() const { return description_->settings.app; }

std::size_t Cluster::request_bytes_max() const { return description_->settings.request_bytes_max; }

bool Cluster::partitioned() const { return description_->settings.order == Order::partitioned; }

std::uint32_t Cluster::bucket_of(std::string_view key) const {
  return raw(hash_to_bucket(key, buckets()));
}

}  // namespace fnf
