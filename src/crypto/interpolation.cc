#include "crypto/interpolation.h"

#include <algorithm>
#include <bit>

#include "base/invariant.h"

namespace fnf {
namespace {

blst_fr position(ReplicaId signer) { return curve::field_element(raw(signer) + 1); }

blst_fr times(blst_fr left, const blst_fr& right) {
  blst_fr_mul(&left, &left, &right);
  return left;
}

blst_fr over(const blst_fr& numerator, blst_fr denominator) {
  blst_fr_inverse(&denominator, &denominator);
  return times(numerator, denominator);
}

blst_fr negated(blst_fr value) {
  blst_fr_cneg(&value, &value, true);
  return value;
}

blst_scalar to_scalar(const blst_fr& value) {
  blst_scalar scalar;
  blst_scalar_from_fr(&scalar, &value);
  return scalar;
}

std::size_t bit_length(const blst_scalar& scalar) {
  for (std::size_t byte = curve::kScalarBytes; byte-- > 0;) {
    if (scalar.b[byte] != 0) return 8 * byte + std::bit_width(scalar.b[byte]);
  }
  return 0;
}

blst_fr factorial(std::uint32_t number) {
  blst_fr product = curve::field_element(1);
  for (; number > 1; --number) product = times(product, curve::field_element(number));
  return product;
}

blst_fr product_of_positions(std::span<const ReplicaId> signers) {
  blst_fr product = curve::field_element(1);
  for (const ReplicaId signer : signers) product = times(product, position(signer));
  return product;
}

// A signer's Lagrange coefficient is the product of all the signers' positions, divided by this
// value.
blst_fr denominator(ReplicaId signer, std::span<const ReplicaId> signers) {
  const blst_fr own = position(signer);
  blst_fr product = own;
  for (const ReplicaId other : signers) {
    if (other == signer) continue;
    blst_fr distance = position(other);
    blst_fr_sub(&distance, &distance, &own);
    product = times(product, distance);
  }
  return product;
}

}  // namespace

Interpolation::Interpolation(std::span<const ReplicaId> signers, std::uint32_t replicas) {
  constexpr std::size_t kShortBitsMax = 64;
  set_weights(signers, product_of_positions(signers));
  if (weight_bits_ <= kShortBitsMax) return;
  const blst_fr scale = factorial(replicas);
  common_factor_ = to_scalar(over(product_of_positions(signers), scale));
  set_weights(signers, scale);
}

void Interpolation::set_weights(std::span<const ReplicaId> signers, const blst_fr& scale) {
  weights_.clear();
  negative_.clear();
  weight_bits_ = 0;
  std::vector<blst_scalar> magnitudes;
  for (const ReplicaId signer : signers) {
    const blst_fr weight = over(scale, denominator(signer, signers));
    const blst_scalar plus = to_scalar(weight);
    const blst_scalar minus = to_scalar(negated(weight));
    negative_.push_back(bit_length(minus) < bit_length(plus));
    magnitudes.push_back(negative_.back() ? minus : plus);
    weight_bits_ = std::max(weight_bits_, bit_length(magnitudes.back()));
  }
  for (const blst_scalar& magnitude : magnitudes) {
    weights_.append(magnitude.b, magnitude.b + (weight_bits_ + 7) / 8);
  }
}

curve::G1 Interpolation::at_zero(std::vector<curve::G1> shares) const {
  FNF_INVARIANT(shares.size() == negative_.size());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    blst_fp_cneg(&shares[i].y, &shares[i].y, negative_[i]);
  }
  const curve::G1 sum = curve::weighted_sum(shares, weights_, weight_bits_);
  return common_factor_ ? curve::multiply(sum, *common_factor_) : sum;
}

}  // namespace fnf
