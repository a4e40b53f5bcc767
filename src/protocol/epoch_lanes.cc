#include "protocol/epoch_lanes.h"

namespace fnf {

EpochLanes::EpochLanes(Context& context, const Peers& peers, Configuration configuration)
    : configuration_(std::move(configuration)) {
  for (std::uint32_t leader = 0; leader < context.members.size(); ++leader) {
    repairs_.emplace_back(context, peers,
                          lanes_.emplace_back(context, configuration_, ReplicaId{leader}));
  }
}

Cut EpochLanes::committed() const {
  Cut cut;
  cut.reserve(lanes_.size());
  for (const Lane& lane : lanes_) cut.push_back(lane.committed());
  return cut;
}

std::vector<Commit> EpochLanes::advance() {
  std::vector<Commit> commits;
  for (Lane& lane : lanes_) lane.take_commits(commits);
  for (Lane& lane : lanes_) lane.vote();
  for (Repair& repair : repairs_) repair.advance();
  return commits;
}

void EpochLanes::on_tick() {
  for (Repair& repair : repairs_) repair.on_tick();
}

}  // namespace fnf
