#pragma once

#include <vector>

#include "protocol/policy/repair.h"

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
  // Casts every vote that the journal shows we may have cast.
  void vote_again();
  void prepare_to_leave();

  // Ends our voting, and returns the certificates for our EPOCH-CHANGE.
  std::vector<Certificate> leave();
  void close(const std::vector<LaneEnding>& endings);
  [[nodiscard]] bool closed() const { return lanes_.front().closed(); }
  // Whether it is closed, and all its slots are committed.
  [[nodiscard]] bool finished() const;
  // The first time, starts to fetch what the closed lanes lack.
  void hurry();
  void shelve();

 private:
  const Configuration configuration_;
  std::vector<Lane> lanes_;
  std::vector<Repair> repairs_;
  bool hurried_ = false;
};

}  // namespace fnf
