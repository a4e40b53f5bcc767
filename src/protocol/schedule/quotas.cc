#include "protocol/schedule/quotas.h"

#include <algorithm>

namespace fnf {

std::uint64_t quota_min(const Membership& members) {
  const std::uint64_t size = members.size();
  return members.settings.quota_min != 0 ? members.settings.quota_min : 4 * size * size;
}

void adjust_quota(const Membership& members, Standing& leader, std::uint64_t filled_slots) {
  const std::uint64_t led = std::min(filled_slots, leader.quota);
  leader.recent.push_back(led);
  if (leader.recent.size() > members.weak_quorum()) leader.recent.erase(leader.recent.begin());
  const std::uint64_t best = *std::max_element(leader.recent.begin(), leader.recent.end());
  leader.quota = led == leader.quota ? 2 * led : std::max(quota_min(members), best);
}

}  // namespace fnf
