// The schedule: pure functions from decided history to the next epoch's configuration.
#pragma once

#include <span>
#include <vector>

#include "protocol/messages/statement.h"
#include "protocol/schedule/benching.h"

namespace fnf {

// What a closing decided, as far as the schedule cares.
struct EpochRecord {
  std::vector<Header> totals;                // Of each lane, up to its last slot.
  std::vector<AccusationTally> testimonies;  // By replica.
  std::uint64_t round = 0;                   // In which the decided value was first proposed.
};

// The paper's global sequence number of a slot in a closed epoch, from 1 (rule H1).
std::uint64_t sequence_number(const Configuration& configuration, std::span<const Header> totals,
                              const Slot& slot);

Configuration next_configuration(const Membership& members, const Configuration& current,
                                 const EpochRecord& record);

}  // namespace fnf
