// The operations on BLS12-381 that the threshold scheme is made of. All arithmetic is blst's.
#pragma once

#include <blst.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "base/bytes.h"
#include "crypto/wiped.h"

namespace fnf::curve {

using G1 = blst_p1_affine;
using G2 = blst_p2_affine;

constexpr std::size_t kG1Bytes = 48;
constexpr std::size_t kScalarBytes = 32;
constexpr ByteView kSigningTag = "BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_";

// These return nothing unless `bytes` is the canonical compressed form of a point in the subgroup,
// other than the identity.
std::optional<G1> decode_g1(ByteView bytes);
std::optional<G2> decode_g2(const ByteArray<96>& bytes);
// Like decode_g1(), but without the subgroup check, which is three quarters of the cost.
std::optional<G1> decode_point(ByteView bytes);
Bytes encode(const G1& point);

// Throws Error unless `bytes` is a big-endian number that is at least 1 and below the group's
// order.
Wiped<blst_scalar> decode_secret(ByteView bytes);

blst_fr field_element(std::uint64_t value);

G1 hash_to_g1(ByteView message, ByteView tag = kSigningTag);

// Runs in constant time, so `scalar` may be secret.
G1 multiply(const G1& point, const blst_scalar& scalar);

// The sum of each point times its weight, for public weights. `weights` holds a little-endian
// number of `bits` bits for each point, padded to whole bytes.
G1 weighted_sum(std::span<const G1> points, ByteView weights, std::size_t bits);

// A public key, with the part of the pairing that depends only on the key computed in advance.
class PreparedKey {
 public:
  explicit PreparedKey(const G2& key);

  // Whether `signature` is `hashed` times this key's secret.
  [[nodiscard]] bool signed_it(const G1& hashed, const G1& signature) const;

 private:
  [[nodiscard]] blst_fp12 miller_loop(const G1& point) const;

  std::array<blst_fp6, 68> lines_;
};

}  // namespace fnf::curve
