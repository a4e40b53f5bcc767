// A leader's quota is the number of slots with requests that it may fill in one epoch. Quotas
// follow what each leader has achieved, so faster leaders get more of the work (rule H2).
#pragma once

#include <algorithm>

#include "protocol/messages/configuration.h"

namespace fnf {

// The paper's C_min: the quota with which every leader starts, and below which none falls.
inline std::uint64_t quota_min(const Membership& members) {
  const std::uint64_t size = members.size();
  return members.settings.quota_min != 0 ? members.settings.quota_min : 4 * size * size;
}

// Sets a leader's next quota from the slots that it filled in the epoch that has just ended. A
// quota that was used up doubles. Any other becomes the leader's best of its last f+1 epochs, or
// C_min if that is more.
inline void adjust_quota(const Membership& members, Standing& leader, std::uint64_t filled_slots) {
  const std::uint64_t led = std::min(filled_slots, leader.quota);
  leader.recent.push_back(led);
  if (leader.recent.size() > members.weak_quorum()) leader.recent.erase(leader.recent.begin());
  const std::uint64_t best = *std::max_element(leader.recent.begin(), leader.recent.end());
  leader.quota = led == leader.quota ? 2 * led : std::max(quota_min(members), best);
}

}  // namespace fnf
