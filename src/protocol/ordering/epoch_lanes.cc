#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

EpochLanes::EpochLanes(Context& context, const Peers& peers, Configuration configuration)
    : configuration_(std::move(configuration)) {
  for (const ReplicaId leader : context.members.ids()) {
    lanes_.emplace_back(context, configuration_, leader);
  }
  for (Lane& lane : lanes_) repairs_.emplace_back(context, peers, lane);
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
  const Cut seen = committed();
  for (Lane& lane : lanes_) lane.vote(seen);
  for (Repair& repair : repairs_) repair.advance();
  return commits;
}

void EpochLanes::on_tick() {
  for (Repair& repair : repairs_) repair.on_tick();
}

std::vector<Certificate> EpochLanes::leave() {
  std::vector<Certificate> change;
  for (Lane& lane : lanes_) lane.leave(change);
  return change;
}

void EpochLanes::close(const std::vector<LaneEnding>& endings) {
  for (std::size_t i = 0; i < lanes_.size(); ++i) lanes_[i].close(endings.at(i));
}

void EpochLanes::prepare_to_leave() {
  for (Lane& lane : lanes_) lane.prepare_to_leave();
}

void EpochLanes::vote_again() {
  for (Lane& lane : lanes_) lane.vote_again();
}

void EpochLanes::hurry() {
  if (std::exchange(hurried_, true)) return;
  for (Repair& repair : repairs_) repair.hurry();
}

void EpochLanes::shelve() {
  for (Lane& lane : lanes_) lane.shelve();
}

bool EpochLanes::finished() const {
  return std::all_of(lanes_.begin(), lanes_.end(),
                     [](const Lane& lane) { return lane.finished(); });
}

}  // namespace fnf
