// Rule H5.
#pragma once

#include <vector>

#include "protocol/messages/configuration.h"

namespace fnf {

// The paper's g.
std::uint64_t primary_window(const Membership& members);

// All replicas, in the order in which they may propose this epoch's closing and so open the next.
std::vector<ReplicaId> proposers(const Membership& members, const Configuration& configuration);

// These record, in a configuration that is being made, how its primary came to be chosen.
void fail_turn(Configuration& next, ReplicaId proposer);
void begin_turn(const Membership& members, Configuration& next, ReplicaId primary);

}  // namespace fnf
