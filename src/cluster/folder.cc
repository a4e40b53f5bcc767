#include "cluster/folder.h"

#include "cluster/cluster_file.h"
#include "cluster/error_code.h"
#include "cluster/files.h"
#include "storage/journal.h"

namespace fnf {

namespace fs = std::filesystem;

fs::path replica_folder(const fs::path& folder, ReplicaId id) {
  return folder / ("replica-" + std::to_string(raw(id)));
}

fs::path signing_key_path(const fs::path& folder, ReplicaId id) {
  return replica_folder(folder, id) / "replica.key";
}

fs::path ceremony_key_path(const fs::path& folder, ReplicaId id) {
  return replica_folder(folder, id) / "ceremony.key";
}

fs::path data_folder(const Cluster& cluster, ReplicaId id) {
  return replica_folder(cluster.folder(), id) / "data";
}

fs::path default_client_key(const Cluster& cluster) { return cluster.folder() / "client.key"; }

std::string description_name(const Cluster& cluster) {
  if (!ClusterDescription::has_folder(cluster)) return "the cluster";
  return cluster_file_path(cluster.folder()).string();
}

void require_replica(const Cluster& cluster, ReplicaId id) {
  const ClusterDescription& description = ClusterDescription::of(cluster);
  if (raw(id) >= description.size()) {
    throw Error(Error::Code::invalid_argument, "there is no replica " + std::to_string(raw(id)) +
                                                   ": the ids in " + description_name(cluster) +
                                                   " run from 0 to " +
                                                   std::to_string(description.size() - 1));
  }
}

void write_first_journal(NewFiles& files, const fs::path& data, const Digest& cluster,
                         ReplicaId id) {
  // The folder may exist already, for example as the mount point of an empty disk.
  std::error_code ignored;
  if (!fs::is_directory(data, ignored)) files.add_folder(data);
  with_code(Error::Code::io, [&] { Journal::create(*open_disk(data), {cluster, id}); });
}

}  // namespace fnf
