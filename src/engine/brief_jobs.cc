#include "engine/brief_jobs.h"

#include <algorithm>

namespace fnf {

bool are_brief(const std::vector<SentJob>& jobs) {
  constexpr std::size_t kJobsMax = 16;
  constexpr std::size_t kBytesMax = 4 * kKiB;
  if (jobs.size() > kJobsMax) return false;
  std::size_t bytes = 0;
  for (const auto& [sender, job] : jobs) {
    if (const auto* batch = std::get_if<CheckBatch>(&job)) {
      bytes += batch->batch.bundles.size();
    } else {
      for (const SharedBytes& bundle : std::get<CheckBundles>(job).bundles) bytes += bundle.size();
    }
  }
  return bytes <= kBytesMax;
}

bool are_brief(const Membership& members, const std::vector<CertifierJob>& jobs) {
  constexpr std::size_t kSignaturesMax = 24;
  const auto is_one_certificate = [](const CertifierJob& job) {
    const auto* check = std::get_if<CheckMessage>(&job);
    return check != nullptr ? std::holds_alternative<Certificate>(check->message)
                            : !std::holds_alternative<Endorse>(job);
  };
  return members.settings.certificates == Certificates::ed25519 &&
         jobs.size() * members.quorum() <= kSignaturesMax &&
         std::ranges::all_of(jobs, is_one_certificate);
}

}  // namespace fnf
