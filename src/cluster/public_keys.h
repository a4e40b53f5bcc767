// Checks of the public keys that people give. A key that fails one may be a secret, so no message
// quotes it. Replicas apply none of this to a change of keys: what they accept is a voting rule.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>

#include "crypto/signature.h"

namespace fnf {

// Throws Error, beginning with `name`, unless is_valid_public_key().
void require_public_key(const PublicKey& key, const std::string& name);

// Recognises a secret key that was given as a public one. That takes more than require_public_key,
// which one in 16 of the secrets made by release 1 passes.
class KnownSecrets {
 public:
  // It knows the secrets in the files *.key of `folders` and of their replicas' folders, as far as
  // it may read them, and those that belong to `public_keys`.
  KnownSecrets(const std::set<std::filesystem::path>& folders,
               std::span<const PublicKey> public_keys);

  // Throws Error, beginning with `name`, if `key` is one of them.
  void refuse(const PublicKey& key, const std::string& name) const;

 private:
  void learn_from(const std::filesystem::path& folder, bool with_replicas);

  // What each secret's public key is, or would be if it were a signing key.
  std::set<PublicKey> public_keys_;
};

}  // namespace fnf
