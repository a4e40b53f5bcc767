#pragma once

#include <algorithm>
#include <vector>

#include "protocol/ordering/lane.h"

namespace fnf {

// The lanes of one epoch: one for each replica, since every replica leads.
class EpochLanes {
 public:
  EpochLanes(const Membership& members, DurableOutbox& outbox, Configuration configuration)
      : configuration_(std::move(configuration)) {
    for (const ReplicaId leader : members.ids())
      lanes_.emplace_back(members, outbox, configuration_, leader);
  }

  EpochLanes(const EpochLanes&) = delete;
  EpochLanes& operator=(const EpochLanes&) = delete;

  [[nodiscard]] const Configuration& configuration() const { return configuration_; }
  [[nodiscard]] Lane& lane(ReplicaId leader) { return lanes_[raw(leader)]; }
  [[nodiscard]] const Lane& lane(ReplicaId leader) const { return lanes_[raw(leader)]; }
  [[nodiscard]] std::vector<Lane>& all() { return lanes_; }

  // The end of each lane's committed prefix.
  [[nodiscard]] Cut committed() const {
    Cut cut;
    cut.reserve(lanes_.size());
    for (const Lane& lane : lanes_) cut.push_back(lane.committed());
    return cut;
  }

  // How far the primary's cuts say that a lane goes. At level 1 a cut tells us nothing that
  // heartbeats do not, since it covers only committed slots.
  [[nodiscard]] SlotIndex covered(ReplicaId leader) const {
    const bool counts = configuration_.versions.has_shortcuts() && !closed();
    return counts ? lane(configuration_.primary).covered(leader) : SlotIndex{0};
  }

  [[nodiscard]] Coverable coverable() const {
    Coverable coverable;
    coverable.slots.reserve(lanes_.size());
    for (const Lane& lane : lanes_) lane.add_to(coverable);
    return coverable;
  }

  // Returns the newly committed slots. With a voter, it also casts every vote that is due.
  std::vector<Commit> advance(Voter* voter = nullptr) {
    std::vector<Commit> commits;
    for (Lane& lane : lanes_) lane.take_commits(commits, voter);
    if (voter == nullptr) return commits;
    const Coverable seen = coverable();
    for (Lane& lane : lanes_) lane.vote(seen, *voter);
    return commits;
  }

  // Ends our voting, and returns the certificates for our EPOCH-CHANGE.
  std::vector<Certificate> leave() {
    std::vector<Certificate> certificates;
    for (Lane& lane : lanes_) lane.leave(certificates);
    return certificates;
  }

  [[nodiscard]] bool closed() const { return lanes_.front().closed(); }
  [[nodiscard]] bool finished() const { return std::ranges::all_of(lanes_, &Lane::finished); }

 private:
  const Configuration configuration_;
  std::vector<Lane> lanes_;
};

}  // namespace fnf
