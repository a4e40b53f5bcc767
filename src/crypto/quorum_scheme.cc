#include "crypto/quorum_scheme.h"

#include <algorithm>
#include <utility>

#include "base/codec.h"
#include "base/invariant.h"
#include "base/quorum.h"
#include "crypto/remembered_signatures.h"

namespace fnf {
namespace {

static_assert(kReplicasMax <= 256, "a signer's number must fit one byte");

class QuorumScheme final : public CertificateScheme {
 public:
  QuorumScheme(const SignatureScheme& signatures, std::vector<PublicKey> keys,
               std::uint32_t threshold, std::optional<SigningKey> own)
      : signatures_(signatures),
        keys_(std::move(keys)),
        threshold_(threshold),
        own_(std::move(own)) {}

  Bytes sign(ByteView message) override {
    FNF_INVARIANT(own_.has_value());
    return Bytes(view(signatures_.sign(*own_, message)));
  }

  bool verify_share(ByteView message, const Share& share) override {
    const std::optional<Signature> signature = to_array<Signature>(share.bytes);
    return signature && raw(share.signer) < keys_.size() &&
           signatures_.verify(keys_[raw(share.signer)], message, *signature);
  }

  std::optional<Bytes> combine(std::span<const Share> shares) override {
    const std::vector<Share> chosen = choose_quorum(shares, threshold_, keys_.size());
    if (chosen.empty()) return std::nullopt;
    Bytes certificate;
    certificate.reserve(signature_bytes_max());
    for (const auto& [signer, bytes] : chosen) {
      if (bytes.size() != sizeof(Signature)) return std::nullopt;
      ByteWriter(certificate).u8(static_cast<std::uint8_t>(raw(signer))).bytes(bytes);
    }
    return certificate;
  }

  bool verify(std::span<const Claim> claims) override {
    return std::ranges::all_of(claims, [this](const Claim& claim) { return holds(claim); });
  }

  std::size_t signature_bytes_max() const override { return threshold_ * kQuorumEntryBytes; }

 private:
  bool holds(const Claim& claim) {
    if (claim.certificate.size() != signature_bytes_max()) return false;
    std::optional<ReplicaId> previous;
    for (ByteReader entries(claim.certificate); !entries.finished();) {
      const Share share{ReplicaId{entries.u8()}, entries.bytes(sizeof(Signature))};
      // Signers must ascend strictly, so that none counts twice.
      if (previous >= share.signer || !verify_share(claim.message, share)) return false;
      previous = share.signer;
    }
    return true;
  }

  // Caching pays because our own signatures come back in certificates, and certificates on one
  // message share signatures.
  const RememberedSignatures signatures_;
  const std::vector<PublicKey> keys_;
  const std::uint32_t threshold_;
  const std::optional<SigningKey> own_;
};

}  // namespace

std::unique_ptr<CertificateScheme> make_quorum_scheme(const SignatureScheme& signatures,
                                                      std::vector<PublicKey> keys,
                                                      std::uint32_t threshold,
                                                      std::optional<SigningKey> own) {
  FNF_INVARIANT(threshold >= 1 && threshold <= keys.size() && keys.size() <= kReplicasMax);
  return std::make_unique<QuorumScheme>(signatures, std::move(keys), threshold, std::move(own));
}

}  // namespace fnf
