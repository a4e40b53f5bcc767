#pragma once

#include <mutex>

#include "crypto/digest_cache.h"
#include "crypto/signature.h"

namespace fnf {

// Wraps a SignatureScheme with a cache, so that a signature that it recently made or verified is
// not verified again.
class RememberedSignatures final : public SignatureScheme {
 public:
  explicit RememberedSignatures(const SignatureScheme& scheme) : scheme_(scheme) {}

  [[nodiscard]] Signature sign(const SigningKey& key, ByteView message) const override {
    const Signature signature = scheme_.sign(key, message);
    remember(id_of(key.public_key(), message, signature));
    return signature;
  }

  [[nodiscard]] bool verify(const PublicKey& key, ByteView message,
                            const Signature& signature) const override {
    const Digest id = id_of(key, message, signature);
    if (const std::lock_guard lock(mutex_); good_.contains(id)) return true;
    if (!scheme_.verify(key, message, signature)) return false;
    remember(id);
    return true;
  }

 private:
  static constexpr std::size_t kRemembered = 8192;

  static Digest id_of(const PublicKey& key, ByteView message, const Signature& signature) {
    return sha256({view(key), view(signature), message});
  }

  void remember(const Digest& id) const {
    const std::lock_guard lock(mutex_);
    good_.insert(id);
  }

  const SignatureScheme& scheme_;
  mutable std::mutex mutex_;
  mutable DigestCache good_{kRemembered};
};

}  // namespace fnf
