// Where things lie in a cluster's folder.
#pragma once

#include <filesystem>

#include "cluster/description.h"
#include "fnf/cluster.h"

namespace fnf {

class NewFiles;

// A replica is born with its journal, so that a missing one always means lost data, never a first
// start.
void write_first_journal(NewFiles& files, const std::filesystem::path& data, const Digest& cluster,
                         ReplicaId id);

// Throws Error if there is no such replica.
void require_replica(const Cluster& cluster, ReplicaId id);

// `folder` is the cluster's.
std::filesystem::path replica_folder(const std::filesystem::path& folder, ReplicaId id);
std::filesystem::path signing_key_path(const std::filesystem::path& folder, ReplicaId id);
std::filesystem::path ceremony_key_path(const std::filesystem::path& folder, ReplicaId id);
// Unless its local settings name another.
std::filesystem::path data_folder(const Cluster& cluster, ReplicaId id);
std::filesystem::path default_client_key(const Cluster& cluster);

}  // namespace fnf
