// A leader's quota is the number of slots with requests that it may fill in one epoch. Quotas
// follow what each leader has achieved, so faster leaders get more of the work (rule H2).
#pragma once

#include "protocol/messages/configuration.h"

namespace fnf {

// The paper's C_min: the quota with which every leader starts, and below which none falls.
std::uint64_t quota_min(const Membership& members);

// Sets a leader's next quota from the slots that it filled in the epoch that has just ended. A
// quota that was used up doubles. Any other becomes the leader's best of its last f+1 epochs, or
// C_min if that is more.
void adjust_quota(const Membership& members, Standing& leader, std::uint64_t filled_slots);

}  // namespace fnf
