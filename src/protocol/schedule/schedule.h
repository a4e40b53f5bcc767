// The schedule decides who leads what in the next epoch: the quotas, the benched leaders, the
// primary and the buckets. It is a pure function of decided history, because every correct replica
// must compute the same configuration.
#pragma once

#include <span>
#include <vector>

#include "protocol/messages/statement.h"
#include "protocol/schedule/benching.h"

namespace fnf {

// The facts about a finished epoch that the schedule needs.
struct EpochRecord {
  std::vector<Header> totals;            // Each lane's totals, up to its last slot.
  std::vector<AccusationTally> tallies;  // By replica.
  std::uint64_t round = 0;               // The round in which the decided value was first proposed.
};

// Returns a slot's global sequence number, counted from 1. The number is known only after the
// slot's epoch has ended, because it depends on the lengths of the other lanes (rule H1).
std::uint64_t sequence_number(const Configuration& configuration, std::span<const Header> totals,
                              const Slot& slot);

// Computes the next epoch's schedule. The nonces, client keys and versions are copied unchanged:
// compute_outcome() sets those.
Configuration next_configuration(const Membership& members, const Configuration& current,
                                 const EpochRecord& record);

// The configuration with which a new cluster starts.
Configuration first_configuration(const Membership& members);

}  // namespace fnf
