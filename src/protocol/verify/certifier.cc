#include "protocol/verify/certifier.h"

#include <algorithm>
#include <atomic>

#include "protocol/messages/digests.h"
#include "protocol/verify/evidence.h"

namespace fnf {

void Certifier::sign(std::vector<CertifierJob>& jobs, Workers& workers,
                     std::vector<Input>& results) {
  const auto signing = std::stable_partition(jobs.begin(), jobs.end(), [](const CertifierJob& job) {
    return !std::holds_alternative<SignShare>(job) && !std::holds_alternative<SignMessage>(job);
  });
  const std::span<CertifierJob> own(signing, jobs.end());
  const std::size_t first = results.size();
  results.resize(first + own.size(), Tick{});
  workers.for_each(own.size(),
                   [&](std::size_t i) { results[first + i] = sign(std::move(own[i])); });
  jobs.erase(signing, jobs.end());
}

Input Certifier::sign(CertifierJob job) {
  if (auto* change = std::get_if<SignMessage>(&job))
    return MessageSigned{sign_message(std::move(*change))};
  const auto& vote = std::get<SignShare>(job);
  const Bytes message = statement(members_.identity, vote.phase, vote.header);
  const auto fresh = [&] { return scheme_.sign(message); };
  Bytes share = vote.repeated ? repeated_shares_.get(message, fresh) : fresh();
  return ShareSigned{
      {vote.phase, vote.header, std::move(share)}, vote.after, vote.asked, vote.repeated};
}

Message Certifier::sign_message(SignMessage job) {
  const Signed kind = std::holds_alternative<EpochChange>(job.message) ? Signed::epoch_change
                                                                       : Signed::round_change;
  return std::visit(
      [&](auto& change) -> Message {
        change.signature =
            signatures_.sign(key_, statement(members_.identity, kind, digest_of(change)));
        return std::move(change);
      },
      job.message);
}

void Certifier::run(std::vector<CertifierJob> jobs, Workers& workers, std::vector<Input>& results) {
  sign(jobs, workers, results);
  std::vector<Case> cases(jobs.size());
  std::vector<Certificate> combined(jobs.size());
  workers.for_each(jobs.size(), [&](std::size_t i) {
    const auto* check = std::get_if<CheckMessage>(&jobs[i]);
    cases[i] = check != nullptr ? open_case(*check)
                                : open_case(std::get<CombineShares>(jobs[i]), combined[i]);
  });
  judge(cases, workers);
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const std::optional<Reject> flaw = cases[i].flaw;
    if (auto* check = std::get_if<CheckMessage>(&jobs[i])) {
      MessageChecked checked{check->from, flaw.value_or(Reject{})};
      const auto accept = [&](auto& message) { checked.result = Verified(std::move(message)); };
      if (!flaw) std::visit(accept, check->message);
      results.emplace_back(std::move(checked));
      continue;
    }
    const auto& job = std::get<CombineShares>(jobs[i]);
    SharesCombined result{job.phase, job.header.slot, {}, {}};
    if (flaw) {
      result.culprits = find_culprits(job);
    } else {
      result.certificate = Verified(std::move(combined[i]));
    }
    results.emplace_back(std::move(result));
  }
}

Certifier::Case Certifier::open_case(const CheckMessage& job) {
  const Evidence evidence =
      std::visit([&](const auto& message) { return evidence_of(members_, message); }, job.message);
  if (evidence.flaw) return {{}, job.suspect, evidence.flaw};
  for (const auto& [signer, signed_bytes, signature] : evidence.signatures) {
    if (!signatures_.verify(members_.replicas[raw(signer)], signed_bytes, *signature)) {
      return {{}, job.suspect, Reject::bad_signature};
    }
  }
  Case opened{{}, job.suspect, std::nullopt, job.from};
  for (const Certificate* certificate : evidence.certificates) add_claim(opened, *certificate);
  return opened;
}

// Combines the shares without verifying them. One check of the result is enough unless a share is
// bad (rule V2).
Certifier::Case Certifier::open_case(const CombineShares& job, Certificate& combined) {
  Case opened;
  std::vector<CertificateScheme::Share> shares;
  for (const CombineShares::Share& share : job.shares) {
    shares.push_back({share.signer, share.bytes});
    opened.suspect = opened.suspect || share.suspect;
  }
  combined = {job.phase, job.header, scheme_.combine(shares).value_or(Bytes())};
  add_claim(opened, combined);
  return opened;
}

void Certifier::add_claim(Case& to, const Certificate& certificate) const {
  const Bytes& signature = certificate.signature;
  if (signature.empty() || signature.size() > scheme_.signature_bytes_max()) {
    to.flaw = Reject::bad_certificate;
    return;
  }
  Bytes message = statement(members_.identity, certificate.phase, certificate.header);
  // Unambiguous: all these statements are equally long.
  const Digest id = sha256({message, signature});
  if (!good_.contains(id)) to.claims.try_emplace(id, Claim{std::move(message), signature});
}

// Verifies all cases together, except those that involve a suspect. Each of those is checked alone,
// so that a peer known to be faulty cannot keep spoiling the combined check (rule V3).
void Certifier::judge(std::span<Case> cases, Workers& workers) {
  std::vector<Case*> trusted;
  for (Case& each : cases) {
    if (!each.flaw && !each.suspect) trusted.push_back(&each);
  }
  Failures failures;
  bisect(trusted, workers, failures);
  for (Case& each : cases) {
    if (!each.flaw && each.suspect) bisect(std::array{&each}, workers, failures);
  }
}

// Verifies the cases in one check and, if that fails, halves them to find the bad ones. The depth
// of recursion is logarithmic in the number of cases.
void Certifier::bisect(std::span<Case* const> cases, Workers& workers, Failures& failures) {
  std::map<Digest, const Claim*> distinct;
  for (Case* each : cases) {
    if (each->sender && failures[each->sender] >= kFailuresPerSenderMax) {
      each->flaw = Reject::over_limit;
      continue;
    }
    for (const auto& [id, claim] : each->claims) {
      if (!good_.contains(id)) distinct.emplace(id, &claim);
    }
  }
  std::vector<CertificateScheme::Claim> claims;
  claims.reserve(distinct.size());
  for (const auto& [id, claim] : distinct) claims.push_back({claim->message, claim->signature});
  if (claims.empty() || verify(claims, workers)) {
    for (const auto& [id, claim] : distinct) good_.insert(id);
  } else if (cases.size() == 1) {
    cases.front()->flaw = Reject::bad_certificate;
    ++failures[cases.front()->sender];
  } else {
    bisect(cases.first(cases.size() / 2), workers, failures);
    bisect(cases.subspan(cases.size() / 2), workers, failures);
  }
}

bool Certifier::verify(std::span<const CertificateScheme::Claim> claims, Workers& workers) {
  const std::size_t parts =
      std::clamp<std::size_t>(claims.size() / kClaimsPerWorkerMin, 1, workers.width());
  const auto start = [&](std::size_t part) { return claims.size() * part / parts; };
  std::atomic<std::size_t> good = 0;
  workers.for_each(parts, [&](std::size_t part) {
    if (scheme_.verify(claims.subspan(start(part), start(part + 1) - start(part)))) ++good;
  });
  return good == parts;
}

std::vector<ReplicaId> Certifier::find_culprits(const CombineShares& job) {
  const Bytes message = statement(members_.identity, job.phase, job.header);
  std::vector<ReplicaId> culprits;
  // Check the suspects' shares first. They are the likely cause, and finding a bad one there saves
  // checking all the others.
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
