#include "crypto/curve.h"

#include <vector>

#include "base/invariant.h"
#include "fnf/error.h"

namespace fnf::curve {
namespace {

G1 to_affine(const blst_p1& point) {
  G1 affine;
  blst_p1_to_affine(&affine, &point);
  return affine;
}

}  // namespace

std::optional<G1> decode_point(ByteView bytes) {
  G1 point;
  if (bytes.size() != kG1Bytes) return std::nullopt;
  if (blst_p1_uncompress(&point, unsigned_data(bytes)) != BLST_SUCCESS) return std::nullopt;
  if (blst_p1_affine_is_inf(&point)) return std::nullopt;
  return point;
}

std::optional<G1> decode_g1(ByteView bytes) {
  const std::optional<G1> point = decode_point(bytes);
  return point && blst_p1_affine_in_g1(&*point) ? point : std::nullopt;
}

std::optional<G2> decode_g2(const ByteArray<96>& bytes) {
  G2 point;
  if (blst_p2_uncompress(&point, bytes.data()) != BLST_SUCCESS) return std::nullopt;
  if (blst_p2_affine_is_inf(&point) || !blst_p2_affine_in_g2(&point)) return std::nullopt;
  return point;
}

Bytes encode(const G1& point) {
  ByteArray<kG1Bytes> bytes;
  blst_p1_affine_compress(bytes.data(), &point);
  return Bytes(view(bytes));
}

Wiped<blst_scalar> decode_secret(ByteView bytes) {
  Wiped<blst_scalar> secret;
  if (bytes.size() == kScalarBytes) blst_scalar_from_bendian(&secret.value, unsigned_data(bytes));
  if (!blst_sk_check(&secret.value)) throw Error("not a valid BLS12-381 secret key");
  return secret;
}

blst_fr field_element(std::uint64_t value) {
  const std::array<std::uint64_t, 4> limbs{value};
  blst_fr element;
  blst_fr_from_uint64(&element, limbs.data());
  return element;
}

G1 hash_to_g1(ByteView message, ByteView tag) {
  blst_p1 point;
  blst_hash_to_g1(&point, unsigned_data(message), message.size(), unsigned_data(tag), tag.size());
  return to_affine(point);
}

G1 multiply(const G1& point, const blst_scalar& scalar) {
  blst_p1 product;
  blst_p1_from_affine(&product, &point);
  blst_sign_pk_in_g2(&product, &product, &scalar);
  return to_affine(product);
}

G1 weighted_sum(std::span<const G1> points, ByteView weights, std::size_t bits) {
  FNF_INVARIANT(!points.empty() && weights.size() == points.size() * ((bits + 7) / 8));
  // To blst, a list that ends after its first pointer means one contiguous array.
  const std::array<const G1*, 2> point_list{points.data(), nullptr};
  const std::array<const std::uint8_t*, 2> weight_list{unsigned_data(weights), nullptr};
  std::vector<limb_t> scratch(blst_p1s_mult_pippenger_scratch_sizeof(points.size()) /
                              sizeof(limb_t));
  blst_p1 sum;
  blst_p1s_mult_pippenger(&sum, point_list.data(), points.size(), weight_list.data(), bits,
                          scratch.data());
  return to_affine(sum);
}

PreparedKey::PreparedKey(const G2& key) { blst_precompute_lines(lines_.data(), &key); }

bool PreparedKey::signed_it(const G1& hashed, const G1& signature) const {
  static const PreparedKey generator(*blst_p2_affine_generator());
  // The Miller loop is not defined on the identity.
  if (blst_p1_affine_is_inf(&hashed) || blst_p1_affine_is_inf(&signature)) return false;
  const blst_fp12 expected = miller_loop(hashed);
  const blst_fp12 actual = generator.miller_loop(signature);
  return blst_fp12_finalverify(&expected, &actual);
}

blst_fp12 PreparedKey::miller_loop(const G1& point) const {
  blst_fp12 result;
  blst_miller_loop_lines(&result, lines_.data(), &point);
  return result;
}

}  // namespace fnf::curve
