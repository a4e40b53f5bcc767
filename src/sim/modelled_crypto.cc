#include "sim/modelled_crypto.h"

#include <algorithm>
#include <set>

#include "base/codec.h"
#include "base/invariant.h"
#include "base/planted.h"

namespace fnf::sim {
namespace {

// A seal stands in for a BLS signature, and is as long. Its first half identifies the message,
// because combine() is given only the shares.
constexpr std::size_t kSealBytes = 48;
constexpr std::size_t kSubjectBytes = kSealBytes / 2;

Bytes subject_of(ByteView message) { return Bytes(view(sha256(message)).substr(0, kSubjectBytes)); }

}  // namespace

Signature ModelledSignatures::expected(const PublicKey& key, ByteView message) const {
  const Digest tag = sha256({view(secret_), "signature", view(key), message});
  Signature signature{};
  std::copy(tag.begin(), tag.end(), signature.begin());
  return signature;
}

Signature ModelledSignatures::sign(const SigningKey& key, ByteView message) const {
  return expected(key.public_key(), message);
}

bool ModelledSignatures::verify(const PublicKey& key, ByteView message,
                                const Signature& signature) const {
  return signature == expected(key, message);
}

// Makes a share or, without a signer, a certificate.
Bytes ModelledCertificates::seal(ByteView subject, std::optional<ReplicaId> signer) const {
  Bytes who;
  if (signer) ByteWriter(who).u32(raw(*signer));
  const Digest tag = sha256({view(secret_), subject, who});
  return Bytes(subject).append(view(tag).substr(0, kSealBytes - kSubjectBytes));
}

Bytes ModelledCertificates::sign(ByteView message) {
  FNF_INVARIANT(signer_.has_value());
  return seal(subject_of(message), signer_);
}

bool ModelledCertificates::verify_share(ByteView message, const Share& share) {
  return share.bytes == seal(subject_of(message), share.signer);
}

std::optional<Bytes> ModelledCertificates::combine(std::span<const Share> shares) {
  const auto malformed = [](const Share& share) { return share.bytes.size() != kSealBytes; };
  if (shares.empty() || std::any_of(shares.begin(), shares.end(), malformed)) return std::nullopt;
  const ByteView subject = shares.front().bytes.substr(0, kSubjectBytes);
  std::set<ReplicaId> signers;
  for (const Share& share : shares) {
    if (share.bytes == seal(subject, share.signer)) signers.insert(share.signer);
  }
  // As with BLS, one bad share spoils the result, and only verifying shows it.
  const bool good = signers.size() == shares.size() &&
                    signers.size() >= threshold_ - (planted(Bug::small_quorum) ? 1 : 0);
  return good ? seal(subject, std::nullopt) : Bytes(kSealBytes, '\0');
}

bool ModelledCertificates::verify(std::span<const Claim> claims) {
  return std::all_of(claims.begin(), claims.end(), [&](const Claim& claim) {
    return claim.certificate == seal(subject_of(claim.message), std::nullopt);
  });
}

std::size_t ModelledCertificates::signature_bytes_max() const { return kSealBytes; }

}  // namespace fnf::sim
