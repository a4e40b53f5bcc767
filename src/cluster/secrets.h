// The private part of a cluster's folder. A secret file is two lines of text: "fnf KIND VERSION",
// then the secret in hex.
#pragma once

#include <filesystem>
#include <optional>

#include "base/ids.h"
#include "cluster/description.h"
#include "cluster/folder.h"
#include "crypto/secret.h"
#include "crypto/signature.h"
#include "fnf/cluster.h"
#include "fnf/keys.h"

namespace fnf {

struct ReplicaSecrets {
  SigningKey key;
  Secret certificate_share;
};

// Conversions to the public types.
SecretKey to_secret_key(const SigningKey& key);
ReplicaKeys to_replica_keys(const ReplicaSecrets& secrets);

// Throws Error, beginning with `name`, unless `key` is a signing key.
SigningKey to_signing_key(const SecretKey& key, const std::string& name);
// Uses `keys` if they are set, and otherwise reads the replica's key files. Throws Error, naming
// the field or the file, if a key is missing or is not that replica's.
ReplicaSecrets replica_secrets_from(const Cluster& cluster, ReplicaId id, const ReplicaKeys& keys);

// Throws Error, naming an id out of range, a missing or damaged file, or a secret that does not
// match the cluster file.
ReplicaSecrets read_replica_secrets(const Cluster& cluster, ReplicaId id);
// Throws Error, naming the file.
SigningKey read_signing_key(const std::filesystem::path& path);

// Creates the replica's folder, and writes both secrets into it.
void write_replica_secrets(NewFiles& files, const Cluster& cluster, ReplicaId id,
                           const ReplicaSecrets& secrets);
void write_signing_key(NewFiles& files, const std::filesystem::path& path, const SigningKey& key);

constexpr std::string_view kCeremonyKeyKind = "ceremony-key";

// Reads a 32-byte secret of any given kind, such as a ceremony key. Throws Error, naming the file.
Secret read_secret(const std::filesystem::path& path, std::string_view kind);
// Returns nothing unless the file can be read and holds a secret of some kind.
std::optional<Secret> try_read_any_secret(const std::filesystem::path& path);
// Whether `text` contains the first words of a secret file.
bool has_secret_heading(std::string_view text);
void write_secret(NewFiles& files, const std::filesystem::path& path, std::string_view kind,
                  ByteView secret);
void write_certificate_share(NewFiles& files, const std::filesystem::path& folder, ReplicaId id,
                             const Secret& share);

}  // namespace fnf
