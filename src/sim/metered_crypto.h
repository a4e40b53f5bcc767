// Wrappers that charge a replica for its signature work, real or modelled.
#pragma once

#include <memory>

#include "crypto/certificate_scheme.h"
#include "crypto/signature.h"
#include "sim/costs.h"
#include "sim/processor.h"

namespace fnf::sim {

class MeteredSignatures final : public SignatureScheme {
 public:
  MeteredSignatures(const SignatureScheme& scheme, Processor& processor)
      : scheme_(scheme), processor_(processor) {}

  [[nodiscard]] Signature sign(const SigningKey& key, ByteView message) const override {
    processor_.charge(cost::kSign);
    return scheme_.sign(key, message);
  }

  [[nodiscard]] bool verify(const PublicKey& key, ByteView message,
                            const Signature& signature) const override {
    processor_.charge(cost::kVerify);
    return scheme_.verify(key, message, signature);
  }

 private:
  const SignatureScheme& scheme_;
  Processor& processor_;
};

class MeteredCertificates final : public CertificateScheme {
 public:
  MeteredCertificates(std::unique_ptr<CertificateScheme> scheme, Processor& processor)
      : scheme_(std::move(scheme)), processor_(processor) {}

  [[nodiscard]] Bytes sign(ByteView message) override {
    processor_.charge(cost::kSignShare);
    return scheme_->sign(message);
  }

  [[nodiscard]] bool verify_share(ByteView message, const Share& share) override {
    processor_.charge(cost::kVerifyShare);
    return scheme_->verify_share(message, share);
  }

  [[nodiscard]] std::optional<Bytes> combine(std::span<const Share> shares) override {
    processor_.charge(cost::combine(shares.size()));
    return scheme_->combine(shares);
  }

  [[nodiscard]] bool verify(std::span<const Claim> claims) override {
    processor_.charge(cost::verify_certificates(claims.size()));
    return scheme_->verify(claims);
  }

  [[nodiscard]] std::size_t signature_bytes_max() const override {
    return scheme_->signature_bytes_max();
  }

 private:
  std::unique_ptr<CertificateScheme> scheme_;
  Processor& processor_;
};

}  // namespace fnf::sim
