#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "base/workers.h"
#include "crypto/bounded_cache.h"
#include "crypto/certificate_scheme.h"
#include "crypto/digest_cache.h"
#include "protocol/messages/effects.h"

namespace fnf {

// Does the cryptography for replicas' votes and certificates, so that the protocol thread does not
// have to. It signs this replica's votes, combines shares into certificates, and checks the signed
// messages of peers.
//
// All waiting certificates, from any lane, are verified in one combined check, which with BLS is
// much cheaper than checking each (rule V1). Only one thread may use a Certifier at a time.
class Certifier {
 public:
  Certifier(const Membership& members, CertificateScheme& scheme, const SignatureScheme& signatures,
            SigningKey key)
      : members_(members), scheme_(scheme), signatures_(signatures), key_(std::move(key)) {}

  // Removes the signing jobs from `jobs`, and does them. They are quick and other replicas are
  // waiting for them, so the caller should pass these results on before it calls run().
  void sign(std::vector<CertifierJob>& jobs, Workers& workers, std::vector<Input>& results);

  // Does all the jobs, and appends one result for each.
  void run(std::vector<CertifierJob> jobs, Workers& workers, std::vector<Input>& results);

 private:
  static constexpr std::size_t kCertificatesRemembered = 16384;
  static constexpr std::size_t kSharesRemembered = 4096;
  // A combined check has a fixed cost of about this many claims, so smaller parts do not pay.
  static constexpr std::size_t kClaimsPerWorkerMin = 8;
  // Once this many of a sender's cases have failed in one run, its others are rejected unchecked.
  static constexpr unsigned kFailuresPerSenderMax = 3;

  // A signature that has yet to be verified, with the statement that it should cover.
  struct Claim {
    Bytes message;
    Bytes signature;
  };

  // One job's certificates, which pass or fail together.
  struct Case {
    std::map<Digest, Claim> claims;  // Leaves out those already known to be good.
    bool suspect = false;
    std::optional<Reject> flaw;
    std::optional<ReplicaId> sender;  // Empty for a certificate that this replica combined.
  };

  using Failures = std::map<std::optional<ReplicaId>, unsigned>;

  Input sign(CertifierJob job);
  Message sign_message(SignMessage job);
  Case open_case(const CheckMessage& job);
  Case open_case(const CombineShares& job, Certificate& combined);
  void add_claim(Case& to, const Certificate& certificate) const;
  void judge(std::span<Case> cases, Workers& workers);
  void bisect(std::span<Case* const> cases, Workers& workers, Failures& failures);
  bool verify(std::span<const CertificateScheme::Claim> claims, Workers& workers);
  std::vector<ReplicaId> find_culprits(const CombineShares& job);

  const Membership& members_;
  CertificateScheme& scheme_;
  const SignatureScheme& signatures_;
  SigningKey key_;
  // While a lane is stalled the replica repeats its votes. This cache saves signing them again.
  BoundedCache<Bytes, Bytes> repeated_shares_{kSharesRemembered};
  DigestCache good_{kCertificatesRemembered};  // Certificates that have been verified.
};

}  // namespace fnf
