#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

EpochLanes::EpochLanes(const Membership& members, DurableOutbox& outbox,
                       Configuration configuration)
    : configuration_(std::move(configuration)) {
  for (const ReplicaId leader : members.ids())
    lanes_.emplace_back(members, outbox, configuration_, leader);
}

Cut EpochLanes::committed() const {
  Cut cut;
  cut.reserve(lanes_.size());
  for (const Lane& lane : lanes_) cut.push_back(lane.committed());
  return cut;
}

std::vector<Commit> EpochLanes::advance(Voter* voter) {
  std::vector<Commit> commits;
  for (Lane& lane : lanes_) lane.take_commits(commits, voter);
  if (voter == nullptr) return commits;
  const Cut seen = committed();
  for (Lane& lane : lanes_) lane.vote(seen, *voter);
  return commits;
}

std::vector<Certificate> EpochLanes::leave() {
  std::vector<Certificate> certificates;
  for (Lane& lane : lanes_) lane.leave(certificates);
  return certificates;
}

}  // namespace fnf
