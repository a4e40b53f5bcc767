#pragma once

#include <span>
#include <vector>

#include "base/recent_set.h"
#include "crypto/certificate_scheme.h"
#include "protocol/effects.h"

namespace fnf {

// Does a replica's threshold-signature work, off the protocol thread. Whatever is waiting, from any
// lane, is verified in one combined check (rule V1). One thread uses it at a time.
class Certifier {
 public:
  Certifier(const Membership& members, CertificateScheme& scheme)
      : members_(members), scheme_(scheme) {}

  // Takes the jobs that only sign out of `jobs`, and does them. They are quick, and other replicas
  // wait for them, so a host passes these results on before it calls run().
  void sign(std::vector<CertifierJob>& jobs, std::vector<Input>& results);

  void run(std::vector<CertifierJob> jobs, std::vector<Input>& results);

 private:
  static constexpr std::size_t kCertificatesRemembered = 16384;

  // One certificate awaiting its verdict.
  struct Claim {
    Bytes message;
    Bytes signature;
    Digest id{};
    bool suspect = false;
    bool good = false;
  };

  [[nodiscard]] Claim claim(Phase phase, const Header& header, Bytes signature, bool suspect) const;
  Claim combine(const CombineShares& job);
  void verify(std::span<Claim> claims);
  void bisect(std::span<Claim* const> claims);
  std::vector<ReplicaId> find_culprits(const CombineShares& job, ByteView message);

  const Membership& members_;
  CertificateScheme& scheme_;
  RecentSet<Digest> good_{kCertificatesRemembered};
};

}  // namespace fnf
