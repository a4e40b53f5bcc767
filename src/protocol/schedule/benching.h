// Benching suspends a late or silent replica as a leader: it gets no buckets, but it still votes.
// Without it, a dead leader would stall some of the buckets in every epoch (rule H6).
#pragma once

#include <span>

#include "protocol/messages/configuration.h"

namespace fnf {

// Counts how many of the decided EPOCH-CHANGE messages (the paper's V) accuse one replica, and how
// many say that their sender has heard from it.
struct AccusationTally {
  std::uint32_t accused = 0;
  std::uint32_t heard = 0;
};

// Updates `next`, the configuration being built. It benches leaders that f+1 replicas accuse, so
// faulty replicas alone cannot bench a correct one. A benched leader returns once its wait is over
// and f+1 replicas have heard from it.
void update_bench(const Membership& members, Configuration& next,
                  std::span<const AccusationTally> tallies);

}  // namespace fnf
