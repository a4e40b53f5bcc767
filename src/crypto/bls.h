// BLS12-381 threshold signatures, with signatures in G1 and keys in G2. Any `threshold` replicas
// can together make one short signature under the group's key. The secret key is split with
// Shamir's scheme: replica i holds the secret polynomial's value at i + 1.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "crypto/secret.h"

namespace fnf {

using BlsPublicKey = ByteArray<96>;  // Compressed.

struct BlsPublicKeys {
  std::uint32_t threshold = 0;
  BlsPublicKey group{};
  std::vector<BlsPublicKey> shares;  // By replica.
};

struct BlsDealing {
  BlsPublicKeys keys;
  std::vector<Secret> shares;  // By replica: 32 bytes, big-endian.
};

// Acts as a trusted dealer: draws a random secret key, and splits it into one share for each
// replica.
BlsDealing bls_deal(std::uint32_t replicas, std::uint32_t threshold);

// Splits `secret` (32 bytes, big-endian), with coefficients derived from `seed` (32 bytes or more).
BlsDealing bls_deal(std::uint32_t replicas, std::uint32_t threshold, ByteView secret,
                    ByteView seed);

// Returns the public key of a secret share. Throws Error if `share` is not a valid secret.
BlsPublicKey bls_public_key(const Secret& share);

// Whether `key` is a point of G2 other than the identity.
bool bls_valid_key(const BlsPublicKey& key);

// With an empty `share` the scheme only verifies. Throws Error if the group key is invalid.
std::unique_ptr<CertificateScheme> make_bls_scheme(const BlsPublicKeys& keys, const Secret& share);

}  // namespace fnf
