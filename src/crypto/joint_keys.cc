#include "crypto/joint_keys.h"

#include <algorithm>

#include "crypto/polynomial.h"
#include "fnf/error.h"

namespace fnf {
namespace {

constexpr ByteView kPossessionTag = "BLS_POP_BLS12381G1_XMD:SHA-256_SSWU_RO_POP_";

using Points = std::vector<blst_p2>;

curve::G1 challenge(const Commitments& commitments, ByteView context) {
  Bytes message;
  for (const BlsPublicKey& key : commitments) message += view(key);
  return curve::hash_to_g1(message.append(context), kPossessionTag);
}

// Adds the commitments term by term. The sums start as zeroed memory, which blst reads as the
// identity.
Points sum_of(std::span<const Commitments> all) {
  Points sum(all.front().size());
  for (const Commitments& commitments : all) {
    for (std::size_t power = 0; power < sum.size(); ++power) {
      const curve::G2 point = curve::decode_g2(commitments.at(power)).value();
      blst_p2_add_or_double_affine(&sum[power], &sum[power], &point);
    }
  }
  return sum;
}

BlsPublicKey key_at(const Points& coefficients, std::uint32_t position) {
  constexpr std::size_t kPositionBits = 16;
  const ByteArray<2> little_endian{static_cast<std::uint8_t>(position),
                                   static_cast<std::uint8_t>(position >> 8U)};
  blst_p2 sum{};
  for (std::size_t power = coefficients.size(); power-- > 0;) {
    blst_p2 scaled;
    blst_p2_mult(&scaled, &sum, little_endian.data(), kPositionBits);
    blst_p2_add_or_double(&sum, &scaled, &coefficients[power]);
  }
  BlsPublicKey key;
  blst_p2_compress(key.data(), &sum);
  return key;
}

}  // namespace

Contribution contribute(std::uint32_t replicas, std::uint32_t threshold, ByteView context) {
  const Secret seed = curve::random_seed();
  const Wiped<blst_scalar> secret = curve::derive_scalar(seed.view(), 0);
  const curve::Polynomial polynomial =
      curve::derive_polynomial(secret.value, threshold, seed.view());
  Contribution made;
  for (const Wiped<blst_fr>& coefficient : polynomial) {
    Wiped<blst_scalar> scalar;
    blst_scalar_from_fr(&scalar.value, &coefficient.value);
    made.commitments.push_back(curve::public_key(scalar.value));
  }
  made.proof = curve::encode(curve::multiply(challenge(made.commitments, context), secret.value));
  for (std::uint32_t replica = 0; replica < replicas; ++replica)
    made.shares.push_back(curve::evaluate(polynomial, replica + 1));
  return made;
}

bool proves_possession(const Commitments& commitments, ByteView proof, ByteView context) {
  const std::optional<curve::G1> signature = curve::decode_g1(proof);
  if (!signature || commitments.empty() || !std::ranges::all_of(commitments, bls_valid_key))
    return false;
  return curve::PreparedKey(curve::decode_g2(commitments.front()).value())
      .signed_it(challenge(commitments, context), *signature);
}

bool share_matches(const Commitments& commitments, ReplicaId replica, const Secret& share) try {
  return bls_public_key(share) == key_at(sum_of({&commitments, 1}), raw(replica) + 1);
} catch (const Error&) {
  return false;
}

BlsPublicKeys join_keys(std::span<const Commitments> all, std::uint32_t replicas) {
  const Points sum = sum_of(all);
  BlsPublicKeys keys{static_cast<std::uint32_t>(sum.size()), key_at(sum, 0)};
  for (std::uint32_t replica = 0; replica < replicas; ++replica)
    keys.shares.push_back(key_at(sum, replica + 1));
  return keys;
}

Secret join_shares(std::span<const Secret> shares) {
  curve::Polynomial terms(shares.size());
  for (std::size_t at = 0; at < shares.size(); ++at) {
    const Wiped<blst_scalar> share = curve::decode_secret(shares[at].view());
    blst_fr_from_scalar(&terms[at].value, &share.value);
  }
  // Evaluating a polynomial at 1 adds up its coefficients.
  return curve::evaluate(terms, 1);
}

}  // namespace fnf
