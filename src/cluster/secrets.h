// The private part of a cluster's folder. A secret file is two lines of text: "fnf KIND VERSION",
// then the secret in hex.
#pragma once

#include <filesystem>

#include "base/ids.h"
#include "cluster/description.h"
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

// Any other 32 bytes, such as those of a "ceremony-key". Reading throws Error, naming the file.
Secret read_secret(const std::filesystem::path& path, std::string_view kind);
void write_secret(NewFiles& files, const std::filesystem::path& path, std::string_view kind,
                  ByteView secret);
void write_certificate_share(NewFiles& files, const std::filesystem::path& folder, ReplicaId id,
                             const Secret& share);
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
