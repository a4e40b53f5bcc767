// Ordinary Ed25519 signatures, with which clients sign their requests and replicas prove their
// identity.
#pragma once

#include "base/bytes.h"
#include "crypto/secret.h"

namespace fnf {

using PublicKey = ByteArray<32>;
using Signature = ByteArray<64>;

// Whether a key pair can have this public key: it is the canonical encoding of a point of the
// prime-order subgroup, other than the identity.
bool is_valid_public_key(const PublicKey& key);

// An Ed25519 key pair.
class SigningKey {
 public:
  // Generates a key whose seed is not also a valid public key. If someone gives the secret where a
  // public key is expected, it is therefore refused.
  static SigningKey generate();
  static SigningKey from_seed(const ByteArray<32>& seed);

  [[nodiscard]] const PublicKey& public_key() const { return public_key_; }
  // The 32 bytes that from_seed() takes.
  [[nodiscard]] ByteView seed() const { return secret().substr(0, 32); }
  // The seed, then the public key.
  [[nodiscard]] ByteView secret() const { return secret_.view(); }

 private:
  SigningKey() = default;

  Secret secret_;
  PublicKey public_key_{};
};

// Signs and verifies messages. It is an interface so that the simulator can substitute a cheaper
// model. Thread-safe.
class SignatureScheme {
 public:
  virtual ~SignatureScheme() = default;

  [[nodiscard]] virtual Signature sign(const SigningKey& key, ByteView message) const = 0;
  [[nodiscard]] virtual bool verify(const PublicKey& key, ByteView message,
                                    const Signature& signature) const = 0;
};

const SignatureScheme& ed25519();

}  // namespace fnf
