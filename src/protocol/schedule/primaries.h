// Chooses the primary of each epoch (rule H5). PBFT takes the replicas in a fixed rotation. Here
// the 2f+1 whose epochs committed the most requests take turns, and the others are tried again from
// time to time.
#pragma once

#include <vector>

#include "protocol/messages/configuration.h"

namespace fnf {

// The paper's g. A replica that has had no turn as primary for this many epochs is tried again.
std::uint64_t primary_window(const Membership& members);

// Returns all replicas in the order in which they propose, one in each round of the change that
// ends this epoch. The first proposer of the decided value becomes the next primary.
std::vector<ReplicaId> proposers(const Membership& members, const Configuration& configuration);

// These record how the next primary was chosen in `next`, the configuration being built. Call
// fail_turn() for each proposer whose round failed, and then begin_turn() for the new primary.
void fail_turn(Configuration& next, ReplicaId proposer);
void begin_turn(const Membership& members, Configuration& next, ReplicaId primary);

}  // namespace fnf
