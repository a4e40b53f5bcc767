#include "crypto/polynomial.h"

#include "base/codec.h"

namespace fnf::curve {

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
  const blst_fr x = field_element(position);
  Wiped<blst_fr> sum;
  for (std::size_t power = polynomial.size(); power-- > 0;) {
    blst_fr_mul(&sum.value, &sum.value, &x);
    blst_fr_add(&sum.value, &sum.value, &polynomial[power].value);
  }
  Wiped<blst_scalar> scalar;
  blst_scalar_from_fr(&scalar.value, &sum.value);
  Wiped<ByteArray<kScalarBytes>> bytes;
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

Secret random_seed() {
  Bytes random = random_bytes(kScalarBytes);
  Secret seed(random);
  wipe(random);
  return seed;
}

}  // namespace fnf::curve
