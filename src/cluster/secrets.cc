#include "cluster/secrets.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>
#include <string_view>

#include "cluster/cluster_file.h"
#include "cluster/description.h"
#include "cluster/files.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kSecretFileFormat = 1;
constexpr std::size_t kSecretFileBytesMax = 4 * kKiB;
constexpr std::size_t kSecretBytes = 32;
constexpr std::string_view kSigningKeyKind = "signing-key";
constexpr std::string_view kShareKind = "certificate-share";
constexpr std::array kSecretKinds{kSigningKeyKind, kShareKind, kCeremonyKeyKind};

struct WipedBytes {
  Bytes bytes;

  ~WipedBytes() { wipe(bytes); }
};

fs::path share_path(const fs::path& folder, ReplicaId id) {
  return replica_folder(folder, id) / "certificate.key";
}

std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t\n"));
  text.remove_prefix(word.size());
  return trim(word);
}

BlsPublicKey public_key_of(const Secret& share, const fs::path& path) {
  try {
    return bls_public_key(share);
  } catch (const Error& error) {
    throw Error(path.string() + " is damaged: " + error.what());
  }
}

Error mismatch(const fs::path& path, const Cluster& cluster, ReplicaId id) {
  return Error(path.string() + " does not match replica " + std::to_string(raw(id)) + " in " +
               cluster_file_path(cluster.folder()).string() +
               "; it may belong to another replica or another cluster");
}

}  // namespace

// No message quotes the file, which would put the secret into a log.
Secret read_secret(const fs::path& path, std::string_view kind) {
  const WipedBytes text{read_text_file(path, kSecretFileBytesMax)};
  std::string_view rest = text.bytes;
  const bool right_kind = take_word(rest) == "fnf" && take_word(rest) == kind;
  const std::uint64_t format = parse_number(take_word(rest)).value_or(0);
  if (!right_kind || format == 0) {
    throw Error(path.string() + " is not an fnf " + std::string(kind) + " file");
  }
  if (format > kSecretFileFormat) {
    throw Error(path.string() + " is of a newer format than this fnf reads; upgrade fnf");
  }
  const WipedBytes secret{from_hex(trim(rest)).value_or(Bytes())};
  if (secret.bytes.size() != kSecretBytes) {
    throw Error(path.string() + " is damaged: its second line must be 64 hex digits");
  }
  return Secret(secret.bytes);
}

std::optional<Secret> try_read_any_secret(const fs::path& path) {
  for (const std::string_view kind : kSecretKinds) {
    try {
      return read_secret(path, kind);
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

bool has_secret_heading(std::string_view text) {
  return std::ranges::any_of(kSecretKinds, [&](std::string_view kind) {
    return text.find("fnf " + std::string(kind) + " ") != std::string_view::npos;
  });
}

void write_secret(NewFiles& files, const fs::path& path, std::string_view kind, ByteView secret) {
  const WipedBytes hex{to_hex(secret)};
  WipedBytes text{"fnf " + std::string(kind) + " " + std::to_string(kSecretFileFormat) + "\n"};
  // Growing later would leave a copy of the secret behind.
  text.bytes.reserve(text.bytes.size() + hex.bytes.size() + 1);
  text.bytes.append(hex.bytes).append("\n");
  files.add_file(path, text.bytes, NewFiles::Access::owner);
}

void write_certificate_share(NewFiles& files, const fs::path& folder, ReplicaId id,
                             const Secret& share) {
  write_secret(files, share_path(folder, id), kShareKind, share.view());
}

ReplicaSecrets read_replica_secrets(const Cluster& cluster, ReplicaId id) {
  const ClusterDescription& description = ClusterDescription::of(cluster);
  require_replica(cluster, id);
  const fs::path key_file = signing_key_path(cluster.folder(), id);
  const fs::path share_file = share_path(cluster.folder(), id);
  ReplicaSecrets secrets{read_signing_key(key_file), read_secret(share_file, kShareKind)};
  if (secrets.key.public_key() != description.replicas[raw(id)].key) {
    throw mismatch(key_file, cluster, id);
  }
  if (public_key_of(secrets.certificate_share, share_file) !=
      description.certificate_keys.shares[raw(id)]) {
    throw mismatch(share_file, cluster, id);
  }
  return secrets;
}

SigningKey read_signing_key(const fs::path& path) {
  auto seed = to_array<ByteArray<kSecretBytes>>(read_secret(path, kSigningKeyKind).view());
  SigningKey key = SigningKey::from_seed(seed.value());
  explicit_bzero(seed->data(), seed->size());
  return key;
}

void write_replica_secrets(NewFiles& files, const Cluster& cluster, ReplicaId id,
                           const ReplicaSecrets& secrets) {
  files.add_folder(replica_folder(cluster.folder(), id));
  write_signing_key(files, signing_key_path(cluster.folder(), id), secrets.key);
  write_certificate_share(files, cluster.folder(), id, secrets.certificate_share);
}

void write_signing_key(NewFiles& files, const fs::path& path, const SigningKey& key) {
  write_secret(files, path, kSigningKeyKind, key.seed());
}

}  // namespace fnf
