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

// Does a replica's own signature work, off the protocol thread. Whatever is waiting, from any
// lane, is verified in one combined check (rule V1). One thread uses it at a time.
class Certifier {
 public:
  Certifier(const Membership& members, CertificateScheme& scheme, const SignatureScheme& signatures,
            SigningKey key)
      : members_(members), scheme_(scheme), signatures_(signatures), key_(std::move(key)) {}

  // Takes the jobs that only sign out of `jobs`, and does them. They are quick, and other replicas
  // wait for them, so a host passes these results on before it calls run().
  void sign(std::vector<CertifierJob>& jobs, Workers& workers, std::vector<Input>& results);

  void run(std::vector<CertifierJob> jobs, Workers& workers, std::vector<Input>& results);

 private:
  static constexpr std::size_t kCertificatesRemembered = 16384;
  static constexpr std::size_t kSharesRemembered = 4096;
  // Each combined check has a fixed cost of about this many claims.
  static constexpr std::size_t kClaimsPerWorkerMin = 8;
  // After this many bad cases in one run, the rest of a sender's are dropped unchecked.
  static constexpr unsigned kFailuresPerSenderMax = 3;

  struct Claim {
    Bytes message;
    Bytes signature;
  };

  // One job's certificates, which pass or fail together.
  struct Case {
    std::map<Digest, Claim> claims;  // Those not already known to be good.
    bool suspect = false;
    std::optional<Reject> flaw;
    std::optional<ReplicaId> sender;  // None for our own combinations.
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
  // A lane that hangs has our votes repeated again and again.
  BoundedCache<Bytes, Bytes> repeated_shares_{kSharesRemembered};
  DigestCache good_{kCertificatesRemembered};
};

}  // namespace fnf
