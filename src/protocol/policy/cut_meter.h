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
      if (uncut_ && is_cut(uncut_->slot)) cuts_.add(now - std::exchange(uncut_, {})->since);
      return;
    }
    LaneTimes& lane = lanes_[raw(slot.leader)];
    if (lane.timed && lane.timed->slot <= slot)
      lane.slots.add(now - std::exchange(lane.timed, {})->since);
    if (!uncut_ && !is_cut(slot)) uncut_ = {slot, now};
  }

  // Returns whether the cuts were slow in the period that ends. A slot takes `least` at least.
  bool end_period(Instant now, Duration least) {
    if (uncut_) cuts_.add(now - uncut_->since);
    const std::optional<Duration> wait = std::exchange(cuts_, {}).value();
    std::vector<Duration> times;
    for (LaneTimes& lane : lanes_) {
      lane.last = std::exchange(lane.slots, {}).value().value_or(lane.last);
      if (lane.last > Duration()) times.push_back(lane.last);
    }
    // Faulty leaders can make their own slots look quick or slow.
    if (!wait || times.size() < members_.weak_quorum()) return false;
    std::ranges::sort(times);
    const Duration usual = std::max(times[members_.weak_quorum() - 1], least);
    return *wait > kSlowFactor * usual + members_.timeouts().wait_tolerated;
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
  };

  [[nodiscard]] bool is_cut(const Slot& slot) const { return slot.index <= cut_[raw(slot.leader)]; }

  const Membership& members_;
  const ReplicaId primary_;
  Cut cut_;  // The furthest that committed cuts reach.
  std::optional<Timed> uncut_;
  TypicalWait cuts_;
  std::vector<LaneTimes> lanes_;
};

}  // namespace fnf
