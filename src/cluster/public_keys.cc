#include "cluster/public_keys.h"

#include <cstring>

#include "cluster/secrets.h"
#include "fnf/error.h"

namespace fnf {

namespace fs = std::filesystem;

void require_public_key(const PublicKey& key, const std::string& name) {
  if (is_valid_public_key(key)) return;
  throw Error(name +
              " is not a valid Ed25519 public key. It may be mistyped, or be a secret key: `fnf "
              "keygen FILE` prints the public key of the secret in FILE");
}

KnownSecrets::KnownSecrets(const std::set<fs::path>& folders,
                           std::span<const PublicKey> public_keys)
    : public_keys_(public_keys.begin(), public_keys.end()) {
  for (const fs::path& folder : folders) learn_from(folder.empty() ? "." : folder, true);
}

void KnownSecrets::refuse(const PublicKey& key, const std::string& name) const {
  if (!public_keys_.contains(SigningKey::from_seed(key).public_key())) return;
  throw Error(name +
              " is a secret key, which must not be shared. `fnf keygen FILE` prints the public "
              "key of the secret in FILE");
}

// NOLINTNEXTLINE(misc-no-recursion): it goes one level down.
void KnownSecrets::learn_from(const fs::path& folder, bool with_replicas) {
  std::error_code error;
  for (fs::directory_iterator next(folder, error), end; !error && next != end;
       next.increment(error)) {
    const fs::path& path = next->path();
    if (with_replicas && path.filename().string().starts_with("replica-")) learn_from(path, false);
    if (path.extension() != ".key") continue;
    if (const std::optional<Secret> secret = try_read_any_secret(path)) {
      ByteArray<32> seed = to_array<ByteArray<32>>(secret->view()).value();
      public_keys_.insert(SigningKey::from_seed(seed).public_key());
      explicit_bzero(seed.data(), seed.size());
    }
  }
}

}  // namespace fnf
