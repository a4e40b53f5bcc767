#include <limits>
#include <set>

#include "base/quorum.h"
#include "cluster/cluster_file.h"
#include "cluster/data_location.h"
#include "cluster/error_code.h"
#include "cluster/files.h"
#include "cluster/secrets.h"
#include "cluster/settings_table.h"
#include "fnf/cluster.h"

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
              " ports, so the base port (base_port) must be from 1 to " +
              std::to_string(base_port_max) + ", not " + std::to_string(options.base_port));
}

// Returns the settings that the options describe.
Settings check_options(const ClusterOptions& options) {
  return with_code(Error::Code::invalid_argument, [&] {
    Settings settings = make_settings(options);
    check_ports(options);
    if (options.app_version < 1 || options.app_version > kVersionMax) {
      throw Error("the application's version (app_version) must be from 1 to " +
                  std::to_string(kVersionMax) + ", not " + std::to_string(options.app_version));
    }
    return settings;
  });
}

void check_data_folders(const std::vector<std::filesystem::path>& folders, std::uint32_t replicas) {
  if (folders.size() != replicas) {
    throw Error(Error::Code::invalid_argument,
                "data_folders must name one folder for each of the " + std::to_string(replicas) +
                    " replicas, but names " + std::to_string(folders.size()));
  }
  std::set<std::filesystem::path> seen;
  for (const std::filesystem::path& folder : folders) {
    const std::string name = "data_folders[" + std::to_string(seen.size()) + "]";
    if (folder.empty()) throw Error(Error::Code::invalid_argument, name + " is an empty path");
    if (!seen.insert((folder / "").lexically_normal()).second)
      throw Error(Error::Code::invalid_argument, name + " repeats " + folder.string());
    if (holds_anything(folder)) {
      throw Error(Error::Code::already_exists,
                  name + " is " + folder.string() + ", which is not empty");
    }
  }
}

void check_unused(const std::filesystem::path& folder) {
  if (folder.empty())
    throw Error(Error::Code::invalid_argument, "the name of the cluster's folder is empty");
  if (!name_is_taken(cluster_file_path(folder))) return;
  throw Error(Error::Code::already_exists,
              folder.string() + " already holds a cluster: " + cluster_file_path(folder).string() +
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
  const Settings settings = check_options(options);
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

GeneratedCluster Cluster::generate(const ClusterOptions& options,
                                   const std::vector<std::filesystem::path>& data_folders) {
  const Settings settings = check_options(options);
  check_data_folders(data_folders, options.replicas);
  const NewCluster made = deal(options, settings);
  GeneratedCluster generated{Cluster(made.description), to_secret_key(made.client), {}};

  NewFiles files(".");
  for (std::uint32_t id = 0; id < options.replicas; ++id) {
    const std::filesystem::path& given = data_folders[id];
    const std::filesystem::path folder = given.has_filename() ? given : given.parent_path();
    files.add_root(folder.parent_path());
    write_first_journal(files, folder, made.description.identity, ReplicaId{id});
    generated.replica_keys.push_back(to_replica_keys(made.replicas[id]));
  }
  files.commit();
  return generated;
}

}  // namespace fnf
