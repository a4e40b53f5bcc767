// The secret polynomials of Shamir's scheme, whose values are the replicas' shares of a threshold
// key.
#pragma once

#include <vector>

#include "crypto/bls.h"
#include "crypto/curve.h"

namespace fnf::curve {

// Coefficients, from the constant term upwards.
using Polynomial = std::vector<Wiped<blst_fr>>;

Wiped<blst_scalar> derive_scalar(ByteView seed, std::uint32_t degree);
Polynomial derive_polynomial(const blst_scalar& secret, std::uint32_t terms, ByteView seed);
Secret evaluate(const Polynomial& polynomial, std::uint32_t position);

Secret random_seed();
BlsPublicKey public_key(const blst_scalar& secret);

}  // namespace fnf::curve
