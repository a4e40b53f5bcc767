// Runs in which a planted bug shows within a few seeds, and which are clean without it.
#pragma once

#include <cstdint>
#include <string_view>

#include "sim/report.h"

namespace fnf::sim {

// The seed of a sweep, as `fnf sim --sweep` runs it, but with four replicas.
Report run_against(std::string_view adversary, std::uint64_t seed);

Report run_with_lone_decider(std::uint64_t seed);
Report run_with_lone_committer(std::uint64_t seed);
Report run_with_late_lane(std::uint64_t seed);
Report run_with_lost_states(std::uint64_t seed);
Report run_with_false_replies(std::uint64_t seed);

// Each leaves a censored client only one of its two remedies.
Report run_censored_in_endless_epoch(std::uint64_t seed);
Report run_censored_without_benching(std::uint64_t seed);

}  // namespace fnf::sim
