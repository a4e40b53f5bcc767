#include "base/invariant.h"
#include "crypto/bls.h"
#include "crypto/polynomial.h"

namespace fnf {
namespace {

using namespace curve;

constexpr std::size_t kSeedBytesMin = 32;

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
  const Secret seed = random_seed();
  return split(replicas, threshold, derive_scalar(seed.view(), 0).value, seed.view());
}

BlsDealing bls_deal(std::uint32_t replicas, std::uint32_t threshold, ByteView secret,
                    ByteView seed) {
  return split(replicas, threshold, decode_secret(secret).value, seed);
}

BlsPublicKey bls_public_key(const Secret& share) {
  return public_key(decode_secret(share.view()).value);
}

bool bls_valid_key(const BlsPublicKey& key) { return decode_g2(key).has_value(); }

}  // namespace fnf
