// Checks of the public keys that people type or paste. A key that fails a check may be a secret, so
// no message quotes it. Replicas do not apply these checks to a change of keys, because all of them
// must accept the same changes, whatever release they run.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>

#include "crypto/signature.h"

namespace fnf {

// Throws Error, beginning with `name`, unless is_valid_public_key().
void require_public_key(const PublicKey& key, const std::string& name);

// Recognises a secret key that was given as a public one. require_public_key() is not enough for
// that, because one in 16 of the secrets made by release 1 passes it.
class KnownSecrets {
 public:
  // Learns the secrets in the readable files *.key of `folders` and of their replicas' folders. It
  // also recognises the secrets that belong to `public_keys`.
  KnownSecrets(const std::set<std::filesystem::path>& folders,
               std::span<const PublicKey> public_keys);

  // Throws Error, beginning with `name`, if `key` is one of those secrets.
  void refuse(const PublicKey& key, const std::string& name) const;

 private:
  void learn_from(const std::filesystem::path& folder, bool with_replicas);

  // The public key of each secret, when that secret is taken as a signing key.
  std::set<PublicKey> public_keys_;
};

}  // namespace fnf
