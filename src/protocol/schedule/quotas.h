// A leader's quota follows the number of slots that it has lately filled with requests in one
// epoch. Buckets are divided by quota, so faster leaders get more of the work (rule H2).
#pragma once

#include <span>

#include "protocol/messages/configuration.h"
#include "protocol/messages/statement.h"

namespace fnf {

// The paper's C_min: the quota with which every leader starts, and below which none falls.
inline std::uint64_t quota_min(const Membership& members) {
  const std::uint64_t size = members.size();
  return members.settings.quota_min != 0 ? members.settings.quota_min : 4 * size * size;
}

// Sets the quotas in `next` from the `totals` of each lane of the epoch that has just ended.
void adjust_quotas(const Membership& members, const Configuration& ended,
                   std::span<const Header> totals, Configuration& next);

}  // namespace fnf
