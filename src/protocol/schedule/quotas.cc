#include "protocol/schedule/quotas.h"

#include <algorithm>

namespace fnf {
namespace {

// Notes what a leader has filled, and returns the most that it filled in its last f+1 epochs.
std::uint64_t record_filled(const Membership& members, Standing& leader, std::uint64_t slots) {
  leader.recent.push_back(slots);
  if (leader.recent.size() > members.weak_quorum()) leader.recent.erase(leader.recent.begin());
  return std::ranges::max(leader.recent);
}

// This is the paper's Algorithm 3. A quota that was used up hides what its leader could have done,
// so it doubles.
void adjust_binding_quota(const Membership& members, Standing& leader, std::uint64_t filled_slots) {
  const std::uint64_t led = std::min(filled_slots, leader.quota);
  const std::uint64_t best = record_filled(members, leader, led);
  leader.quota = led == leader.quota ? 2 * led : std::max(quota_min(members), best);
}

}  // namespace

void adjust_quotas(const Membership& members, const Configuration& ended,
                   std::span<const Header> totals, Configuration& next) {
  std::vector<ReplicaId> serving = members.ids();
  std::erase_if(serving, [&](ReplicaId leader) { return ended.buckets_of(leader) == 0; });
  const auto filled = [&](ReplicaId leader) { return totals[raw(leader)].filled_slots; };
  if (members.quotas_bind(ended.versions)) {
    for (const ReplicaId leader : serving)
      adjust_binding_quota(members, next.standings[raw(leader)], filled(leader));
    return;
  }

  // Clients send light loads to the primary whatever its speed (rule T5), so we take it to have
  // filled as much as the median leader.
  std::ranges::sort(serving, {}, filled);
  const std::uint64_t median = filled(serving[(serving.size() - 1) / 2]);
  std::vector<std::uint64_t> bests;
  for (const ReplicaId leader : serving) {
    Standing& standing = next.standings[raw(leader)];
    const bool favoured = members.uses_cuts() && leader == ended.primary;
    standing.quota = record_filled(members, standing, favoured ? median : filled(leader));
    bests.push_back(standing.quota);
  }
  // A leader with few buckets fills few slots however fast it is. So each gets credit for half as
  // much again, and one that has recovered grows back. But none gets more than the median leader,
  // or junk would earn buckets.
  std::ranges::sort(bests);
  const std::uint64_t top = bests[(bests.size() - 1) / 2];
  for (const ReplicaId leader : serving) {
    std::uint64_t& quota = next.standings[raw(leader)].quota;
    quota = std::max(quota_min(members), std::min(quota + quota / 2, top));
  }
}

}  // namespace fnf
