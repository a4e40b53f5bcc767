#include "protocol/schedule/benching.h"

#include <algorithm>

namespace fnf {
namespace {

// The bounds on how many epochs a benched leader must wait before it may return.
constexpr std::uint64_t kBackOffMin = 2;
constexpr std::uint64_t kBackOffMax = 1024;
// A leader's wait stops doubling, and falls back to the minimum, once it has served this many times
// as long as it last waited.
constexpr std::uint64_t kForgivenAfter = 16;

void bench(Standing& standing, Epoch epoch) {
  const bool relapse = epoch < standing.benched_until + kForgivenAfter * standing.back_off;
  standing.back_off = relapse ? std::min(2 * standing.back_off, kBackOffMax) : kBackOffMin;
  standing.benched = true;
  standing.benched_until = epoch + standing.back_off;
}

}  // namespace

void update_bench(const Membership& members, Configuration& next,
                  std::span<const AccusationTally> tallies) {
  if (!members.settings.benching) return;
  // How many more replicas may be benched. A quorum of leaders always remains.
  std::uint32_t seats = members.size() - members.quorum();
  std::vector<ReplicaId> accused;
  for (const ReplicaId replica : members.ids()) {
    Standing& standing = next.standings[raw(replica)];
    const AccusationTally& tally = tallies[raw(replica)];
    if (!standing.benched) {
      if (tally.accused >= members.weak_quorum()) accused.push_back(replica);
    } else if (next.epoch >= standing.benched_until && tally.heard >= members.weak_quorum()) {
      standing.benched = false;
      standing.benched_until = next.epoch;
    } else {
      --seats;
    }
  }
  const auto accusers = [&](ReplicaId id) { return tallies[raw(id)].accused; };
  std::ranges::stable_sort(accused, std::greater(), accusers);
  accused.resize(std::min<std::size_t>(accused.size(), seats));
  for (const ReplicaId replica : accused) bench(next.standings[raw(replica)], next.epoch);
}

}  // namespace fnf
