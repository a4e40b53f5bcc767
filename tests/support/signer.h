#pragma once

#include <memory>

#include "crypto/bls.h"
#include "protocol/verify/certifier.h"
#include "support/requests.h"

namespace fnf {

// Real threshold signatures, with a count of the costly calls.
class CountingScheme final : public CertificateScheme {
 public:
  CountingScheme(const BlsDealing& dealing, ReplicaId self)
      : real_(make_bls_scheme(dealing.keys, dealing.shares.at(raw(self)))) {}

  int verify_calls = 0;
  std::size_t verified_claims = 0;
  int verified_shares = 0;

  Bytes sign(ByteView message) override { return real_->sign(message); }

  bool verify_share(ByteView message, const Share& share) override {
    ++verified_shares;
    return real_->verify_share(message, share);
  }

  std::optional<Bytes> combine(std::span<const Share> shares) override {
    return real_->combine(shares);
  }

  bool verify(std::span<const Claim> claims) override {
    ++verify_calls;
    verified_claims += claims.size();
    return real_->verify(claims);
  }

  [[nodiscard]] std::size_t signature_bytes_max() const override {
    return real_->signature_bytes_max();
  }

 private:
  std::unique_ptr<CertificateScheme> real_;
};

// What a quorum would make if it voted for `header`.
inline Certificate certify(const Membership& members, const BlsDealing& dealing, Phase phase,
                           const Header& header) {
  std::vector<Bytes> signatures(members.quorum());
  std::vector<CertificateScheme::Share> shares;
  for (std::uint32_t id = 0; id < members.quorum(); ++id) {
    signatures[id] =
        CountingScheme(dealing, ReplicaId{id}).sign(statement(members.identity, phase, header));
    shares.push_back({ReplicaId{id}, signatures[id]});
  }
  return {phase, header, CountingScheme(dealing, ReplicaId{0}).combine(shares).value()};
}

// One replica's Certifier, with its scheme.
struct Signer {
  Signer(const Membership& members, const BlsDealing& dealing, ReplicaId self)
      : scheme(dealing, self), certifier(members, scheme, signatures, replica_key(self)) {}

  std::vector<Input> run(std::vector<CertifierJob> jobs) {
    std::vector<Input> results;
    certifier.run(std::move(jobs), no_workers(), results);
    return results;
  }

  CountingScheme scheme;
  CountingSignatures signatures;
  Certifier certifier;
};

}  // namespace fnf
