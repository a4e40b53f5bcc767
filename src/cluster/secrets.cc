#include "cluster/secrets.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>
#include <string_view>

#include "cluster/description.h"
#include "cluster/encoding.h"
#include "cluster/error_code.h"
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

// `name` is what messages call the text. None quotes it, which would put the secret into a log.
Secret parse_secret(std::string_view text, std::string_view kind, const std::string& name) {
  const bool right_kind = take_word(text) == "fnf" && take_word(text) == kind;
  const std::uint64_t format = parse_number(take_word(text)).value_or(0);
  if (!right_kind || format == 0)
    throw Error(name + " is not an fnf " + std::string(kind) + " file");
  if (format > kSecretFileFormat)
    throw Error(name + " is of a newer format than this fnf reads; upgrade fnf");
  const WipedBytes secret{from_hex(trim(text)).value_or(Bytes())};
  if (secret.bytes.size() != kSecretBytes)
    throw Error(name + " is damaged: its second line must be 64 hex digits");
  return Secret(secret.bytes);
}

std::string secret_text(std::string_view kind, ByteView secret) {
  const WipedBytes hex{to_hex(secret)};
  std::string text = "fnf " + std::string(kind) + " " + std::to_string(kSecretFileFormat) + "\n";
  // Growing later would leave a copy of the secret behind.
  text.reserve(text.size() + hex.bytes.size() + 1);
  text.append(hex.bytes).append("\n");
  return text;
}

SigningKey signing_key_from(const Secret& secret) {
  auto seed = to_array<ByteArray<kSecretBytes>>(secret.view());
  SigningKey key = SigningKey::from_seed(seed.value());
  explicit_bzero(seed->data(), seed->size());
  return key;
}

BlsPublicKey public_key_of(const Secret& share, const std::string& name) {
  try {
    return bls_public_key(share);
  } catch (const Error& error) {
    throw Error(name + " is damaged: " + error.what());
  }
}

// Throws Error, beginning with the name of the secret at fault, unless both are replica `id`'s.
void require_match(const Cluster& cluster, ReplicaId id, const ReplicaSecrets& secrets,
                   const std::string& key_name, const std::string& share_name) {
  const ClusterDescription& description = ClusterDescription::of(cluster);
  const std::string mismatch = " does not match replica " + std::to_string(raw(id)) + " in " +
                               description_name(cluster) +
                               "; it may belong to another replica or another cluster";
  if (secrets.key.public_key() != description.replicas[raw(id)].key)
    throw Error(key_name + mismatch);
  if (public_key_of(secrets.certificate_share, share_name) !=
      description.certificate_keys.shares[raw(id)]) {
    throw Error(share_name + mismatch);
  }
}

}  // namespace

struct SecretKey::Data {
  std::string_view kind;  // kSigningKeyKind or kShareKind.
  Secret secret;

  static SecretKey make(std::string_view kind, Secret secret) {
    SecretKey key;
    key.data_ = std::make_shared<const Data>(Data{kind, std::move(secret)});
    return key;
  }

  static SecretKey parse(std::string_view text, const std::string& name) {
    std::string_view heading = text;
    take_word(heading);
    const std::string_view kind = take_word(heading) == kShareKind ? kShareKind : kSigningKeyKind;
    return make(kind, parse_secret(text, kind, name));
  }

  static const Secret& require(const SecretKey& key, std::string_view kind,
                               const std::string& name) {
    if (!key.empty() && key.data_->kind == kind) return key.data_->secret;
    const std::string found = key.empty() ? "empty" : "a " + std::string(key.data_->kind);
    throw Error(Error::Code::invalid_argument,
                name + " must be a " + std::string(kind) + ", but is " + found);
  }
};

SecretKey SecretKey::parse(std::string_view text) {
  return with_code(Error::Code::invalid_argument, [&] {
    const WipedBytes decoded{decode_text(text).value_or(Bytes())};
    return Data::parse(decoded.bytes, "the key's text");
  });
}

SecretKey SecretKey::read(const fs::path& file) {
  return with_code(Error::Code::invalid_file, [&] {
    const WipedBytes text{read_text_file(file, kSecretFileBytesMax)};
    return Data::parse(text.bytes, file.string());
  });
}

std::string SecretKey::text() const {
  return empty() ? std::string() : secret_text(data_->kind, data_->secret.view());
}

SecretKey to_secret_key(const SigningKey& key) {
  return SecretKey::Data::make(kSigningKeyKind, Secret(key.seed()));
}

ReplicaKeys to_replica_keys(const ReplicaSecrets& secrets) {
  return {to_secret_key(secrets.key), SecretKey::Data::make(kShareKind, secrets.certificate_share)};
}

SigningKey to_signing_key(const SecretKey& key, const std::string& name) {
  return signing_key_from(SecretKey::Data::require(key, kSigningKeyKind, name));
}

ReplicaSecrets replica_secrets_from(const Cluster& cluster, ReplicaId id, const ReplicaKeys& keys) {
  if (keys.signing.empty() && keys.certificate.empty() && ClusterDescription::has_folder(cluster))
    return read_replica_secrets(cluster, id);
  require_replica(cluster, id);
  const std::string key_name = "NodeOptions::keys.signing";
  const std::string share_name = "NodeOptions::keys.certificate";
  ReplicaSecrets secrets{to_signing_key(keys.signing, key_name),
                         SecretKey::Data::require(keys.certificate, kShareKind, share_name)};
  with_code(Error::Code::invalid_argument,
            [&] { require_match(cluster, id, secrets, key_name, share_name); });
  return secrets;
}

Secret read_secret(const fs::path& path, std::string_view kind) {
  return with_code(Error::Code::invalid_file, [&] {
    const WipedBytes text{read_text_file(path, kSecretFileBytesMax)};
    return parse_secret(text.bytes, kind, path.string());
  });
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
  const WipedBytes text{secret_text(kind, secret)};
  files.add_file(path, text.bytes, NewFiles::Access::owner);
}

void write_certificate_share(NewFiles& files, const fs::path& folder, ReplicaId id,
                             const Secret& share) {
  write_secret(files, share_path(folder, id), kShareKind, share.view());
}

ReplicaSecrets read_replica_secrets(const Cluster& cluster, ReplicaId id) {
  require_replica(cluster, id);
  const fs::path key_file = signing_key_path(cluster.folder(), id);
  const fs::path share_file = share_path(cluster.folder(), id);
  ReplicaSecrets secrets{read_signing_key(key_file), read_secret(share_file, kShareKind)};
  with_code(Error::Code::invalid_file,
            [&] { require_match(cluster, id, secrets, key_file.string(), share_file.string()); });
  return secrets;
}

SigningKey read_signing_key(const fs::path& path) {
  return signing_key_from(read_secret(path, kSigningKeyKind));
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
