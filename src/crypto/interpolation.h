#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/ids.h"
#include "crypto/curve.h"

namespace fnf {

// Combines BLS signature shares into the group's signature, by Lagrange interpolation at zero. An
// instance holds the coefficients for one set of signers.
//
// With n replicas, let S be the signers' positions among 1..n. The coefficient of position i is the
// product of two factors. The first is (product of S) / n!, which is common to all signers. The
// second is (-1)^(i-1) * binomial(n, i) * (product of j - i, for j outside S).
//
// The second factor is a short integer, about 30 bits at n = 16, so the multi-scalar multiplication
// runs over those bits and not over 255. If the coefficients are short integers themselves, as for
// any consecutive signers, no common factor is needed.
class Interpolation {
 public:
  // The signers are distinct, and below `replicas`.
  Interpolation(std::span<const ReplicaId> signers, std::uint32_t replicas);

  // `shares` are in the signers' order.
  [[nodiscard]] curve::G1 at_zero(std::vector<curve::G1> shares) const;

 private:
  void set_weights(std::span<const ReplicaId> signers, const blst_fr& scale);

  std::optional<blst_scalar> common_factor_;
  Bytes weights_;  // Magnitudes, as curve::weighted_sum() takes them.
  std::size_t weight_bits_ = 0;
  std::vector<bool> negative_;
};

}  // namespace fnf
