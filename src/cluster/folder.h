// The layout of a cluster's folder.
#pragma once

#include <filesystem>

#include "cluster/description.h"
#include "fnf/cluster.h"

namespace fnf {

class NewFiles;

// Writes a replica's empty journal. This happens when its keys are made, so that a missing journal
// always means lost data, and never a first start.
void write_first_journal(NewFiles& files, const std::filesystem::path& data, const Digest& cluster,
                         ReplicaId id);

// What messages call the cluster's description: the path of its file, if it has one.
std::string description_name(const Cluster& cluster);

// Throws Error if there is no such replica.
void require_replica(const Cluster& cluster, ReplicaId id);

// In these functions, `folder` is the cluster's folder.
std::filesystem::path replica_folder(const std::filesystem::path& folder, ReplicaId id);
std::filesystem::path signing_key_path(const std::filesystem::path& folder, ReplicaId id);
std::filesystem::path ceremony_key_path(const std::filesystem::path& folder, ReplicaId id);
// The default data folder. The replica's local settings may name another.
std::filesystem::path data_folder(const Cluster& cluster, ReplicaId id);
std::filesystem::path default_client_key(const Cluster& cluster);

}  // namespace fnf
