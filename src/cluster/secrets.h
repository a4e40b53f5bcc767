// The private part of a cluster's folder. A secret file is two lines of text: "fnf KIND VERSION",
// then the secret in hex.
#pragma once

#include <filesystem>

#include "base/ids.h"
#include "crypto/secret.h"
#include "crypto/signature.h"
#include "fnf/cluster.h"

namespace fnf {

class NewFiles;

struct ReplicaSecrets {
  SigningKey key;
  Secret certificate_share;
};

// Throws Error, naming an id out of range, a missing or damaged file, or a secret that does not
// match the cluster file.
ReplicaSecrets read_replica_secrets(const Cluster& cluster, ReplicaId id);
// Throws Error, naming the file.
SigningKey read_signing_key(const std::filesystem::path& path);

// Makes the replica's folder too.
void write_replica_secrets(NewFiles& files, const Cluster& cluster, ReplicaId id,
                           const ReplicaSecrets& secrets);
void write_signing_key(NewFiles& files, const std::filesystem::path& path, const SigningKey& key);

std::filesystem::path data_folder(const Cluster& cluster, ReplicaId id);
std::filesystem::path default_client_key(const Cluster& cluster);

}  // namespace fnf
