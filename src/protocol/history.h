#pragma once

#include <deque>

#include "protocol/backlog.h"
#include "protocol/epoch_lanes.h"

namespace fnf {

// The lanes of every epoch so far. It completes closed epochs one after the other, and learns from
// peers of closings that it missed (rule R3).
class History {
 public:
  History(Context& context, const Peers& peers, Backlog& backlog);

  [[nodiscard]] EpochLanes& current() { return epochs_.back(); }
  [[nodiscard]] const Configuration& configuration() const {
    return epochs_.back().configuration();
  }
  // Null for an epoch that we have not reached.
  [[nodiscard]] EpochLanes* find(Epoch epoch);

  // Records the current epoch's closing, and opens the lanes of the next.
  void close(const Closing& closing);
  // Passes on what the closed epochs have committed.
  void advance_closed();

  void on_tick();
  // Asks `peer` for the current epoch's closing, if it says that it has it.
  void fetch_closing(ReplicaId peer);

 private:
  [[nodiscard]] bool has_closed_unfinished() const { return unfinished_ < configuration().epoch; }
  void note_standings(const Configuration& before, const Configuration& after);

  Context& context_;
  const Peers& peers_;
  Backlog& backlog_;
  std::deque<EpochLanes> epochs_;
  Epoch unfinished_ = kFirstEpoch;  // The oldest epoch whose end has not gone to execution.
  ReplicaId donor_;
};

}  // namespace fnf
