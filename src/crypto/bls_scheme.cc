#include <memory>
#include <utility>

#include "base/invariant.h"
#include "base/quorum.h"
#include "crypto/bls.h"
#include "crypto/bounded_cache.h"
#include "crypto/curve.h"
#include "crypto/hash.h"
#include "crypto/interpolation.h"
#include "fnf/error.h"

namespace fnf {
namespace {

// Hashes to the curve are cached, because a replica signs a message and soon afterwards verifies a
// certificate on it.
constexpr std::size_t kHashedPointsMax = 4096;
// Interpolation weights are cached for each set of signers, because the same replicas tend to
// answer first.
constexpr std::size_t kSignerSetsMax = 256;
// The size of a random weight in batch verification. A false claim passes with a probability of
// 2^-64.
constexpr std::size_t kWeightBytes = 8;

// A weight of zero would leave its claim unchecked.
Bytes random_weights(std::size_t count) {
  constexpr ByteArray<kWeightBytes> kZero{};
  Bytes weights = random_bytes(count * kWeightBytes);
  for (std::size_t at = 0; at < weights.size(); at += kWeightBytes) {
    while (weights.compare(at, kWeightBytes, view(kZero)) == 0) {
      weights.replace(at, kWeightBytes, random_bytes(kWeightBytes));
    }
  }
  return weights;
}

curve::G2 decode_group_key(const BlsPublicKey& key) {
  const std::optional<curve::G2> point = curve::decode_g2(key);
  if (!point) throw Error("the group key is not a valid BLS12-381 public key");
  return *point;
}

class BlsScheme final : public CertificateScheme {
 public:
  BlsScheme(const BlsPublicKeys& keys, Secret share)
      : keys_(keys), share_(std::move(share)), group_key_(decode_group_key(keys.group)) {}

  Bytes sign(ByteView message) override {
    FNF_INVARIANT(!share_.view().empty());
    const Wiped<blst_scalar> secret = curve::decode_secret(share_.view());
    return curve::encode(curve::multiply(hashed(message), secret.value));
  }

  bool verify_share(ByteView message, const Share& share) override {
    if (raw(share.signer) >= replicas()) return false;
    const std::optional<curve::G1> signature = curve::decode_g1(share.bytes);
    if (!signature) return false;
    const auto key = share_key(share.signer);
    return key && key->signed_it(hashed(message), *signature);
  }

  std::optional<Bytes> combine(std::span<const Share> shares) override {
    const std::vector<Share> chosen = choose_quorum(shares, keys_.threshold, replicas());
    if (chosen.empty()) return std::nullopt;
    std::vector<ReplicaId> signers;
    std::vector<curve::G1> points;
    for (const Share& share : chosen) {
      // The subgroup check is skipped. A share outside the subgroup either does no harm or makes
      // the result invalid, which verify() detects.
      const std::optional<curve::G1> point = curve::decode_point(share.bytes);
      if (!point) return std::nullopt;
      signers.push_back(share.signer);
      points.push_back(*point);
    }
    return curve::encode(interpolation(signers)->at_zero(std::move(points)));
  }

  bool verify(std::span<const Claim> claims) override {
    std::vector<curve::G1> certificates;
    for (const Claim& claim : claims) {
      // Each certificate needs its own subgroup check, because a random weight often cancels a
      // component of small order.
      const std::optional<curve::G1> certificate = curve::decode_g1(claim.certificate);
      if (!certificate) return false;
      certificates.push_back(*certificate);
    }
    std::vector<curve::G1> messages;
    for (const Claim& claim : claims) messages.push_back(hashed(claim.message));
    return group_signed_all(messages, certificates);
  }

  std::size_t signature_bytes_max() const override { return curve::kG1Bytes; }

 private:
  std::uint32_t replicas() const { return static_cast<std::uint32_t>(keys_.shares.size()); }

  // Verifies all the certificates with one pairing check, on a randomly weighted sum. In a plain
  // sum two errors could cancel out. Weights that are drawn after the claims are fixed prevent
  // that.
  bool group_signed_all(std::span<const curve::G1> messages,
                        std::span<const curve::G1> certificates) const {
    if (messages.empty()) return true;
    if (messages.size() == 1) return group_key_.signed_it(messages[0], certificates[0]);
    const Bytes weights = random_weights(messages.size());
    return group_key_.signed_it(curve::weighted_sum(messages, weights, 8 * kWeightBytes),
                                curve::weighted_sum(certificates, weights, 8 * kWeightBytes));
  }

  curve::G1 hashed(ByteView message) {
    return hashed_points_.get(sha256(message), [&] { return curve::hash_to_g1(message); });
  }

  std::shared_ptr<const Interpolation> interpolation(const std::vector<ReplicaId>& signers) {
    return interpolations_.get(
        signers, [&] { return std::make_shared<Interpolation>(signers, replicas()); });
  }

  // A replica's key is decoded on first use, because single shares are verified only after
  // something has gone wrong.
  std::shared_ptr<const curve::PreparedKey> share_key(ReplicaId signer) {
    return share_keys_.get(signer, [&] {
      const std::optional<curve::G2> key = curve::decode_g2(keys_.shares[raw(signer)]);
      return key ? std::make_shared<curve::PreparedKey>(*key) : nullptr;
    });
  }

  BlsPublicKeys keys_;
  Secret share_;
  curve::PreparedKey group_key_;
  BoundedCache<ReplicaId, std::shared_ptr<const curve::PreparedKey>> share_keys_{kReplicasMax};
  BoundedCache<Digest, curve::G1> hashed_points_{kHashedPointsMax};
  BoundedCache<std::vector<ReplicaId>, std::shared_ptr<const Interpolation>> interpolations_{
      kSignerSetsMax};
};

}  // namespace

std::unique_ptr<CertificateScheme> make_bls_scheme(const BlsPublicKeys& keys, const Secret& share) {
  // Decoding throws for a bad share, so the error appears at start-up and not at the first vote.
  if (!share.view().empty()) curve::decode_secret(share.view());
  return std::make_unique<BlsScheme>(keys, share);
}

}  // namespace fnf
