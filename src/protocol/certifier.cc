#include "protocol/certifier.h"

#include <algorithm>
#include <map>

namespace fnf {

void Certifier::sign(std::vector<CertifierJob>& jobs, std::vector<Input>& results) {
  std::erase_if(jobs, [&](const CertifierJob& job) {
    const auto* work = std::get_if<SignShare>(&job);
    if (work == nullptr) return false;
    Bytes share = scheme_.sign(statement(members_.identity, work->phase, work->header));
    results.emplace_back(ShareSigned{{work->phase, work->header, std::move(share)}, work->after});
    return true;
  });
}

void Certifier::run(std::vector<CertifierJob> jobs, std::vector<Input>& results) {
  sign(jobs, results);
  std::vector<Claim> claims;
  for (const CertifierJob& job : jobs) {
    if (const auto* check = std::get_if<CheckCertificate>(&job)) {
      const Certificate& certificate = check->certificate;
      claims.push_back(
          claim(certificate.phase, certificate.header, certificate.signature, check->suspect));
    } else {
      claims.push_back(combine(std::get<CombineShares>(job)));
    }
  }
  verify(claims);
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (auto* check = std::get_if<CheckCertificate>(&jobs[i])) {
      CertificateChecked result{check->from, {}};
      if (claims[i].good) result.certificate = Verified(std::move(check->certificate));
      results.emplace_back(std::move(result));
      continue;
    }
    const auto& job = std::get<CombineShares>(jobs[i]);
    SharesCombined result{job.phase, job.header.slot, {}, {}};
    if (claims[i].good) {
      result.certificate = Verified(Certificate{job.phase, job.header, claims[i].signature});
    } else {
      result.culprits = find_culprits(job, claims[i].message);
    }
    results.emplace_back(std::move(result));
  }
}

Certifier::Claim Certifier::claim(Phase phase, const Header& header, Bytes signature,
                                  bool suspect) const {
  Bytes message = statement(members_.identity, phase, header);
  const Digest id = sha256({message, signature});  // Unambiguous: statements have one length.
  return {std::move(message), std::move(signature), id, suspect, false};
}

// Shares are joined unverified, and only the result is checked (rule V2).
Certifier::Claim Certifier::combine(const CombineShares& job) {
  std::vector<CertificateScheme::Share> shares;
  bool suspect = false;
  for (const CombineShares::Share& share : job.shares) {
    shares.push_back({share.signer, share.bytes});
    suspect = suspect || share.suspect;
  }
  return claim(job.phase, job.header, scheme_.combine(shares).value_or(Bytes()), suspect);
}

void Certifier::verify(std::span<Claim> claims) {
  std::map<Digest, const Claim*> firsts;
  std::vector<Claim*> together;
  for (Claim& claim : claims) {
    if (!firsts.emplace(claim.id, &claim).second) continue;
    claim.good = good_.contains(claim.id);
    if (claim.good || claim.signature.empty()) continue;
    if (claim.suspect) {
      bisect(std::array{&claim});
    } else {
      together.push_back(&claim);
    }
  }
  bisect(together);
  for (Claim& claim : claims) {
    claim.good = firsts.at(claim.id)->good;
    if (claim.good) good_.insert(claim.id);
  }
}

// Marks the good claims. Recurses no deeper than the logarithm of their number.
void Certifier::bisect(std::span<Claim* const> claims) {  // NOLINT(misc-no-recursion)
  if (claims.empty()) return;
  std::vector<CertificateScheme::Claim> views;
  views.reserve(claims.size());
  for (const Claim* claim : claims) views.push_back({claim->message, claim->signature});
  if (scheme_.verify(views)) {
    for (Claim* claim : claims) claim->good = true;
  } else if (claims.size() > 1) {
    bisect(claims.first(claims.size() / 2));
    bisect(claims.subspan(claims.size() / 2));
  }
}

std::vector<ReplicaId> Certifier::find_culprits(const CombineShares& job, ByteView message) {
  std::vector<ReplicaId> culprits;
  // A known suspect is the likely cause, and finding it spares the checks of all the others.
  for (const bool suspects : {true, false}) {
    for (const CombineShares::Share& share : job.shares) {
      if (share.suspect == suspects &&
          !scheme_.verify_share(message, {share.signer, share.bytes})) {
        culprits.push_back(share.signer);
      }
    }
    if (!culprits.empty()) break;
  }
  return culprits;
}

}  // namespace fnf
