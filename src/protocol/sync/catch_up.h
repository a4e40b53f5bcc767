#pragma once

#include <set>
#include <vector>

#include "protocol/ordering/history.h"
#include "protocol/sync/backlog.h"

namespace fnf {

// Completes closed epochs for execution, and fetches the closings that we missed (rule R3).
//
// It works at two places. One is the oldest epoch that execution waits for. The other keeps up with
// the cluster meanwhile, so that all is here that follows a snapshot, should one be needed.
class CatchUp {
 public:
  // The state store holds the effects of all epochs before `executed`.
  CatchUp(Context& context, const Peers& peers, History& history, Backlog& backlog, Epoch executed);

  [[nodiscard]] bool wants(const Closing& closing) const;
  // Follows History::open(). The donor, if any, is asked for the next closing too.
  void on_opened(const Closing& closing, std::optional<ReplicaId> donor);
  void on_state_reached(Epoch epoch);

  // Passes on a committed slot, unless execution is past it.
  void pass_on(const Commit& commit);
  // Passes on what the closed epochs have committed, and the end of each.
  void advance();
  Upkeep on_tick();

  // Whether execution waits for more than the last closing's stragglers.
  [[nodiscard]] bool lagging() const { return oldest_ + 1 < current(); }

 private:
  static constexpr std::uint64_t kJournalsBehindMax = 4;

  [[nodiscard]] Epoch current() const { return history_.configuration().epoch; }
  // The epoch whose closing we need to get on with `epoch`, if any.
  [[nodiscard]] std::optional<Epoch> closing_needed_for(Epoch epoch) const;
  [[nodiscard]] bool needs_snapshot() const;
  bool complete(EpochLanes& lanes);
  void ask(std::optional<Epoch> closing);

  Context& context_;
  const Peers& peers_;
  History& history_;
  Backlog& backlog_;

  Epoch executed_;
  Epoch oldest_;                   // The first epoch whose end has not gone to execution.
  Epoch announced_ = kFirstEpoch;  // The last epoch whose beginning has.
  Epoch recent_;                   // The second place of work. Never before `oldest_`.

  ReplicaId donor_;
  std::set<Epoch> asked_;  // In this tick.
};

}  // namespace fnf
