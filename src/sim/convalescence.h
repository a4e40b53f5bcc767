#pragma once

#include <algorithm>

#include "sim/observer.h"

namespace fnf::sim {

// Tracks how long a replica that has lost data counts among the f faulty. Being allowed to vote
// again is not enough, because its old votes promised that it could supply their batches or a later
// state. So it must also have executed every epoch whose batches it can no longer supply.
class Convalescence {
 public:
  void begin(Loss loss) {
    active_ = true;
    if (takes_state(loss)) owed_ = std::max(owed_, base_);
  }

  void on_event(const Event& event) {
    if (event.kind == EventKind::epoch_dropped) base_ = std::max(base_, event.slot.epoch + 1);
    if (event.kind == EventKind::rejoined) owed_ = std::max(owed_, event.slot.epoch);
  }

  // Takes the running replica's status, and returns true once, when the replica has recovered.
  bool ends(bool forgotten, Epoch executed) {
    return !forgotten && executed >= owed_ && std::exchange(active_, false);
  }

  [[nodiscard]] bool active() const { return active_; }

 private:
  bool active_ = false;
  Epoch base_ = kFirstEpoch;
  Epoch owed_ = kFirstEpoch;
};

}  // namespace fnf::sim
