#include "engine/brief_jobs.h"

#include <algorithm>

#include "protocol/messages/bundle.h"

namespace fnf {

namespace {

// The size of some verification work. Requests count as well as bytes, because the application
// validates each request.
struct Load {
  static constexpr std::size_t kBytesMax = 4 * kKiB;
  static constexpr std::uint64_t kRequestsMax = 64;

  void add(ByteView bytes) {
    size += bytes.size() + 1;
    if (!small()) return;
    if (const std::optional<BundleView> bundle = parse_bundle(bytes))
      requests += bundle->head.count;
  }
  [[nodiscard]] bool small() const { return size <= kBytesMax && requests <= kRequestsMax; }

  std::size_t size = 0;
  std::uint64_t requests = 0;
};

}  // namespace

bool are_brief(const std::vector<SentJob>& jobs) {
  constexpr std::size_t kJobsMax = 16;
  if (jobs.size() > kJobsMax) return false;
  Load load;
  for (const auto& [sender, job] : jobs) {
    if (const auto* batch = std::get_if<CheckBatch>(&job)) {
      ByteReader bundles(batch->batch.bundles.view());
      while (!bundles.rest().empty() && load.small()) load.add(bundles.sized());
      if (!bundles.finished()) return false;
    } else {
      for (const SharedBytes& bundle : std::get<CheckBundles>(job).bundles) load.add(bundle.view());
    }
  }
  return load.small();
}

bool are_brief(const Membership& members, const std::vector<CertifierJob>& jobs) {
  constexpr std::size_t kSignaturesMax = 24;
  const auto is_one_certificate = [](const CertifierJob& job) {
    return std::holds_alternative<SignShare>(job) || std::holds_alternative<CombineShares>(job) ||
           lane_certificate(job) != nullptr;
  };
  return members.settings.certificates == Certificates::ed25519 &&
         jobs.size() * members.quorum() <= kSignaturesMax &&
         std::ranges::all_of(jobs, is_one_certificate);
}

}  // namespace fnf
