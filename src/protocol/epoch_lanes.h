#pragma once

#include <deque>
#include <vector>

#include "protocol/repair.h"

namespace fnf {

// All lanes of one epoch, each with its repair.
class EpochLanes {
 public:
  EpochLanes(Context& context, const Peers& peers, Configuration configuration);
  EpochLanes(const EpochLanes&) = delete;
  EpochLanes& operator=(const EpochLanes&) = delete;

  [[nodiscard]] const Configuration& configuration() const { return configuration_; }
  [[nodiscard]] Lane& lane(ReplicaId leader) { return lanes_[raw(leader)]; }
  [[nodiscard]] const Lane& lane(ReplicaId leader) const { return lanes_[raw(leader)]; }
  // The end of each lane's committed prefix.
  [[nodiscard]] Cut committed() const;

  // Acts on everything that the lanes have learnt, and returns the newly committed slots.
  std::vector<Commit> advance();
  void on_tick();

 private:
  const Configuration configuration_;
  std::deque<Lane> lanes_;
  std::deque<Repair> repairs_;
};

}  // namespace fnf
