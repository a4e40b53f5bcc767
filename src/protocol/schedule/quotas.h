// Rule H2.
#pragma once

#include "protocol/messages/configuration.h"

namespace fnf {

// The paper's C_min.
std::uint64_t quota_min(const Membership& members);

// Sets a leader's next quota from the slots with requests that it has just led.
void adjust_quota(const Membership& members, Standing& leader, std::uint64_t filled_slots);

}  // namespace fnf
