#include <limits>

#include "base/quorum.h"
#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "cluster/secrets.h"
#include "cluster/settings_table.h"
#include "fnf/cluster.h"
#include "fnf/error.h"
#include "storage/disk.h"

namespace fnf {
namespace {

struct NewCluster {
  ClusterDescription description;
  std::vector<ReplicaSecrets> replicas;
  SigningKey client;
};

void check_ports(const ClusterOptions& options) {
  const std::uint32_t ports = kPortsPerReplica * options.replicas;
  const std::uint32_t base_port_max = std::numeric_limits<std::uint16_t>::max() - ports + 1;
  if (options.base_port >= 1 && options.base_port <= base_port_max) return;
  throw Error(std::to_string(options.replicas) + " replicas need " + std::to_string(ports) +
              " ports, so the base port must be from 1 to " + std::to_string(base_port_max) +
              ", not " + std::to_string(options.base_port));
}

void check_unused(const std::filesystem::path& folder) {
  if (folder.empty()) throw Error("the name of the cluster's folder is empty");
  if (!name_is_taken(cluster_file_path(folder))) return;
  throw Error(folder.string() + " already holds a cluster: " + cluster_file_path(folder).string() +
              " exists, and is never overwritten");
}

ReplicaDescription local_replica(const PublicKey& key, std::uint32_t first_port) {
  const auto address = [&](std::uint32_t offset) {
    return Address{"127.0.0.1", static_cast<std::uint16_t>(first_port + offset)};
  };
  return {key, address(0), address(1), address(2)};
}

NewCluster deal(const ClusterOptions& options, const Settings& settings) {
  const BlsDealing dealing = bls_deal(options.replicas, quorum(options.replicas));
  NewCluster made{.client = SigningKey::generate()};
  ClusterDescription& description = made.description;
  description.settings = settings;
  description.set_first_versions(options.app_version);
  description.certificate_keys = dealing.keys;
  description.clients = {made.client.public_key()};
  for (std::uint32_t id = 0; id < options.replicas; ++id) {
    const SigningKey key = SigningKey::generate();
    made.replicas.push_back({key, dealing.shares[id]});
    description.replicas.push_back(
        local_replica(key.public_key(), options.base_port + kPortsPerReplica * id));
  }
  description.identity = derive_identity(description);
  return made;
}

}  // namespace

Cluster Cluster::create(const std::filesystem::path& folder, const ClusterOptions& options) {
  const Settings settings = make_settings(options);
  check_ports(options);
  check_unused(folder);
  const NewCluster made = deal(options, settings);
  Cluster cluster(folder, std::make_shared<const ClusterDescription>(made.description));

  NewFiles files(folder);
  // Of two that race, only one can create this first file. The other stops, having written nothing.
  write_signing_key(files, default_client_key(cluster), made.client);
  for (std::uint32_t id = 0; id < options.replicas; ++id) {
    write_replica_secrets(files, cluster, ReplicaId{id}, made.replicas[id]);
    write_first_journal(files, data_folder(cluster, ReplicaId{id}), made.description.identity,
                        ReplicaId{id});
  }
  files.commit(cluster_file_path(folder), cluster_file_text(made.description));
  return cluster;
}

}  // namespace fnf
