// Simulated runs that expose a planted bug within a few seeds, and have no violation without it.
#pragma once

#include <cstdint>
#include <string_view>

#include "sim/report.h"

namespace fnf::sim {

// Runs one seed of a sweep as `fnf sim --sweep` does, but always with four replicas.
Report run_against(std::string_view adversary, std::uint64_t seed);

Report run_with_lone_decider(std::uint64_t seed);
Report run_with_lone_committer(std::uint64_t seed);
Report run_with_late_lane(std::uint64_t seed);
Report run_with_stale_readers(std::uint64_t seed);
Report run_with_lost_states(std::uint64_t seed);
Report run_with_false_replies(std::uint64_t seed);

// A censored client has two remedies: request timers, and the rotation of buckets between epochs.
// Each of these runs leaves it only one.
Report run_censored_in_endless_epoch(std::uint64_t seed);
Report run_censored_without_benching(std::uint64_t seed);

}  // namespace fnf::sim
