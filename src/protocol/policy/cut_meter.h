#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/typical_wait.h"
#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

// Measures, in total order, how long committed slots wait for the primary's cut, and how long a
// slot takes in the other lanes (rule J2). It lasts for one epoch.
class CutMeter {
 public:
  CutMeter(const Membership& members, ReplicaId primary)
      : members_(members), primary_(primary), cut_(members.size()), lanes_(members.size()) {}

  // Begins to time a slot in each lane that has one under way, unless one is being timed there.
  void look(Instant now, const EpochLanes& lanes) {
    for (std::uint32_t id = 0; id < lanes_.size(); ++id) {
      const Lane& lane = lanes.lane(ReplicaId{id});
      if (!lanes_[id].timed && lane.highest() > lane.committed())
        lanes_[id].timed = {lane.slot(lane.highest()), now};
    }
  }

  void on_committed(Instant now, const Batch& batch) {
    const Slot& slot = batch.header.slot;
    if (slot.leader == primary_) {
      if (batch.cut.size() == cut_.size())
        std::ranges::transform(cut_, batch.cut, cut_.begin(), std::ranges::max);
      for (LaneTimes& lane : lanes_) {
        if (lane.uncut && is_cut(lane.uncut->slot))
          lane.cuts.add(now - std::exchange(lane.uncut, {})->since);
      }
      return;
    }
    LaneTimes& lane = lanes_[raw(slot.leader)];
    if (lane.timed && lane.timed->slot <= slot)
      lane.slots.add(now - std::exchange(lane.timed, {})->since);
    if (!lane.uncut && !is_cut(slot)) lane.uncut = {slot, now};
  }

  // Returns whether the cuts were slow in the period that ends. A slot takes `least` at least.
  bool end_period(Instant now, Duration least) {
    std::vector<Duration> waits;
    std::vector<Duration> times;
    for (LaneTimes& lane : lanes_) {
      if (lane.uncut) lane.cuts.add(now - lane.uncut->since);
      if (const auto wait = std::exchange(lane.cuts, {}).value()) waits.push_back(*wait);
      lane.last = std::exchange(lane.slots, {}).value().value_or(lane.last);
      if (lane.last > Duration()) times.push_back(lane.last);
    }
    // A faulty leader can make its own slots look quick, or hide them from the primary. So we take
    // neither the f quickest slots nor the f longest waits.
    const std::size_t place = members_.weak_quorum() - 1;
    if (waits.size() <= place || times.size() <= place) return false;
    std::ranges::sort(waits, std::greater());
    std::ranges::sort(times);
    return waits[place] >
           kSlowFactor * std::max(times[place], least) + members_.timeouts().wait_tolerated;
  }

 private:
  struct Timed {
    Slot slot;
    Instant since;
  };
  struct LaneTimes {
    std::optional<Timed> timed;
    TypicalWait slots;
    Duration last{};  // Of the last period that had a slot.
    std::optional<Timed> uncut;
    TypicalWait cuts;
  };

  [[nodiscard]] bool is_cut(const Slot& slot) const { return slot.index <= cut_[raw(slot.leader)]; }

  const Membership& members_;
  const ReplicaId primary_;
  Cut cut_;  // The furthest that committed cuts reach.
  std::vector<LaneTimes> lanes_;
};

}  // namespace fnf
