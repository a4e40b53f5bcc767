#pragma once

#include "protocol/ordering/history.h"
#include "protocol/sync/backlog.h"

namespace fnf {

// Completes closed epochs and passes them to execution, each one whole and in order (rules R3 and
// X6). It knows which closings are missing; policy fetches them, and the batches.
//
// It works at two places. One is the oldest epoch that execution waits for. The other keeps up with
// the cluster meanwhile, so that if the replica needs a snapshot, all that follows it is here
// already.
class CatchUp {
 public:
  // The state store holds the effects of all epochs before `executed`.
  CatchUp(History& history, Backlog& backlog, Epoch executed)
      : history_(history),
        backlog_(backlog),
        executed_(executed),
        oldest_(executed),
        recent_(executed) {}

  [[nodiscard]] Epoch executed() const { return executed_; }
  // The two places of work. The second is never before the first.
  [[nodiscard]] Epoch oldest() const { return oldest_; }
  [[nodiscard]] Epoch recent() const { return recent_; }
  // The epoch whose closing we need in order to complete `epoch`, if we lack one.
  [[nodiscard]] std::optional<Epoch> closing_needed_for(Epoch epoch) const;
  [[nodiscard]] bool wants(const Closing& closing) const;

  // Called after History::open().
  void on_opened(const Closing& closing);
  void on_state_reached(Epoch epoch);
  // Moves the second place of work to the current epoch.
  void skip_ahead() { recent_ = std::max(recent_, current()); }

  // Passes on committed slots, unless execution is past their epoch.
  void pass_on(const std::vector<Commit>& commits);
  // Passes on what the closed epochs have committed, and the end of each.
  void advance();

 private:
  [[nodiscard]] Epoch current() const { return history_.configuration().epoch; }
  bool complete(EpochLanes& lanes);

  History& history_;
  Backlog& backlog_;
  Epoch executed_;
  Epoch oldest_;                   // The first epoch whose end has not gone to execution.
  Epoch announced_ = kFirstEpoch;  // The last epoch whose beginning has.
  Epoch recent_;
};

}  // namespace fnf
