// Fast stand-ins for real signatures, so that the simulator can run many seeds. Each is a keyed
// hash under a secret that only these objects hold, so an adversary can get a valid signature only
// from an object that was given to it.
#pragma once

#include <cstdint>
#include <optional>

#include "crypto/certificate_scheme.h"
#include "crypto/hash.h"
#include "crypto/signature.h"

namespace fnf::sim {

class ModelledSignatures final : public SignatureScheme {
 public:
  explicit ModelledSignatures(const Digest& secret) : secret_(secret) {}

  [[nodiscard]] Signature sign(const SigningKey& key, ByteView message) const override;
  [[nodiscard]] bool verify(const PublicKey& key, ByteView message,
                            const Signature& signature) const override;

 private:
  [[nodiscard]] Signature expected(const PublicKey& key, ByteView message) const;

  Digest secret_;
};

class ModelledCertificates final : public CertificateScheme {
 public:
  // Without a `signer`, the scheme can only verify.
  ModelledCertificates(const Digest& secret, std::uint32_t threshold,
                       std::optional<ReplicaId> signer)
      : secret_(secret), threshold_(threshold), signer_(signer) {}

  [[nodiscard]] Bytes sign(ByteView message) override;
  [[nodiscard]] bool verify_share(ByteView message, const Share& share) override;
  [[nodiscard]] std::optional<Bytes> combine(std::span<const Share> shares) override;
  [[nodiscard]] bool verify(std::span<const Claim> claims) override;
  [[nodiscard]] std::size_t signature_bytes_max() const override;

 private:
  [[nodiscard]] Bytes seal(ByteView subject, std::optional<ReplicaId> signer) const;

  Digest secret_;
  std::uint32_t threshold_;
  std::optional<ReplicaId> signer_;
};

}  // namespace fnf::sim
