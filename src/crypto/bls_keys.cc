#include "base/codec.h"
#include "base/invariant.h"
#include "crypto/bls.h"
#include "crypto/curve.h"

namespace fnf {
namespace {

constexpr std::size_t kSeedBytesMin = 32;

// Coefficients, from the constant term upwards.
using Polynomial = std::vector<Wiped<blst_fr>>;

Wiped<blst_scalar> derive_scalar(ByteView seed, std::uint32_t degree) {
  Bytes label = "fnf dealing 1";
  ByteWriter(label).u32(degree);
  Wiped<blst_scalar> scalar;
  blst_keygen(&scalar.value, unsigned_data(seed), seed.size(), unsigned_data(label), label.size());
  return scalar;
}

Polynomial derive_polynomial(const blst_scalar& secret, std::uint32_t terms, ByteView seed) {
  Polynomial polynomial(terms);
  blst_fr_from_scalar(&polynomial.front().value, &secret);
  for (std::uint32_t degree = 1; degree < terms; ++degree) {
    const Wiped<blst_scalar> coefficient = derive_scalar(seed, degree);
    blst_fr_from_scalar(&polynomial[degree].value, &coefficient.value);
  }
  return polynomial;
}

Secret evaluate(const Polynomial& polynomial, std::uint32_t position) {
  const blst_fr x = curve::field_element(position);
  Wiped<blst_fr> sum;
  for (std::size_t power = polynomial.size(); power-- > 0;) {
    blst_fr_mul(&sum.value, &sum.value, &x);
    blst_fr_add(&sum.value, &sum.value, &polynomial[power].value);
  }
  Wiped<blst_scalar> scalar;
  blst_scalar_from_fr(&scalar.value, &sum.value);
  Wiped<ByteArray<curve::kScalarBytes>> bytes;
  blst_bendian_from_scalar(bytes.value.data(), &scalar.value);
  return Secret(view(bytes.value));
}

BlsPublicKey public_key(const blst_scalar& secret) {
  blst_p2 point;
  blst_sk_to_pk_in_g2(&point, &secret);
  BlsPublicKey key;
  blst_p2_compress(key.data(), &point);
  return key;
}

BlsDealing split(std::uint32_t replicas, std::uint32_t threshold, const blst_scalar& secret,
                 ByteView seed) {
  FNF_INVARIANT(threshold >= 1 && threshold <= replicas && seed.size() >= kSeedBytesMin);
  const Polynomial polynomial = derive_polynomial(secret, threshold, seed);
  BlsDealing dealing{.keys = {.threshold = threshold, .group = public_key(secret)}};
  for (std::uint32_t replica = 0; replica < replicas; ++replica) {
    dealing.shares.push_back(evaluate(polynomial, replica + 1));
    dealing.keys.shares.push_back(bls_public_key(dealing.shares.back()));
  }
  return dealing;
}

}  // namespace

BlsDealing bls_deal(std::uint32_t replicas, std::uint32_t threshold) {
  Bytes random = random_bytes(kSeedBytesMin);
  const Secret seed(random);
  wipe(random);
  return split(replicas, threshold, derive_scalar(seed.view(), 0).value, seed.view());
}

BlsDealing bls_deal(std::uint32_t replicas, std::uint32_t threshold, ByteView secret,
                    ByteView seed) {
  return split(replicas, threshold, curve::decode_secret(secret).value, seed);
}

BlsPublicKey bls_public_key(const Secret& share) {
  return public_key(curve::decode_secret(share.view()).value);
}

bool bls_valid_key(const BlsPublicKey& key) { return curve::decode_g2(key).has_value(); }

}  // namespace fnf
