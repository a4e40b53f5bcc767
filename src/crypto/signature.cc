#include "crypto/signature.h"

#include <sodium.h>

#include "crypto/frequent_keys.h"
#include "crypto/sodium_start.h"
#include "crypto/wiped.h"

namespace fnf {
namespace {

class Ed25519 final : public SignatureScheme {
 public:
  Ed25519() {
    start_sodium();
    require_strict_check(check_without_table);
  }

  Signature sign(const SigningKey& key, ByteView message) const override {
    Signature signature;
    crypto_sign_ed25519_detached(signature.data(), nullptr, unsigned_data(message), message.size(),
                                 unsigned_data(key.secret()));
    return signature;
  }

  bool verify(const PublicKey& key, ByteView message, const Signature& signature) const override {
    if (const auto table = frequent_.find(key)) return table->accepts(message, signature);
    const bool good = check_without_table(key, message, signature);
    if (good) frequent_.count(key);
    return good;
  }

 private:
  mutable FrequentKeys frequent_;
};

}  // namespace

bool is_valid_public_key(const PublicKey& key) {
  start_sodium();
  return crypto_core_ed25519_is_valid_point(key.data()) == 1;
}

SigningKey SigningKey::generate() {
  start_sodium();
  Wiped<ByteArray<32>> seed;
  // This rejects one seed in 16, which costs a tenth of a bit.
  do {
    randombytes_buf(seed.value.data(), seed.value.size());
  } while (is_valid_public_key(seed.value));
  return from_seed(seed.value);
}

SigningKey SigningKey::from_seed(const ByteArray<32>& seed) {
  start_sodium();
  SigningKey key;
  Wiped<ByteArray<crypto_sign_ed25519_SECRETKEYBYTES>> secret;
  crypto_sign_ed25519_seed_keypair(key.public_key_.data(), secret.value.data(), seed.data());
  key.secret_ = Secret(view(secret.value));
  return key;
}

const SignatureScheme& ed25519() {
  // Never destroyed: threads may still use it while the process exits.
  static const Ed25519* const scheme = new Ed25519;
  return *scheme;
}

}  // namespace fnf
