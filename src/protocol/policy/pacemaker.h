#pragma once

#include <optional>
#include <vector>

#include "protocol/ordering/epoch_lanes.h"
#include "protocol/policy/request_timers.h"

namespace fnf {

// Judges when an epoch should end (rule E1), and which leaders are to blame (rule W3).
class Pacemaker {
 public:
  Pacemaker(Context& context, const Peers& peers, const EpochLanes& lanes,
            const RequestTimers& requests);

  void on_committed(const Batch& batch);
  // Brings the timers up to date, and returns a reason to call an epoch change, if there is one.
  std::optional<EventKind> check();

  [[nodiscard]] Duration age() const { return context_.now - started_; }
  [[nodiscard]] bool timer_nearly_over() const;

  // For our EPOCH-CHANGE.
  [[nodiscard]] std::vector<ReplicaId> accused();
  [[nodiscard]] std::vector<ReplicaId> heard() const;

 private:
  struct LeaderTimers {
    bool serving = false;
    bool accused = false;
    std::optional<Instant> last_commit;
    Duration linger{};                  // The most that it may, since then.
    std::optional<Instant> owed_since;  // Set while we know of work for it.
  };

  void update(ReplicaId leader);
  void name(ReplicaId leader);
  bool overdue(ReplicaId leader);
  bool cut_overdue();
  bool idle(const LeaderTimers& timers);
  bool exhausted_for_long();
  std::optional<EventKind> check_finished();
  [[nodiscard]] bool silent(ReplicaId replica) const;

  Context& context_;
  const Peers& peers_;
  const EpochLanes& lanes_;
  const RequestTimers& requests_;
  const Duration timeout_;
  const Duration epoch_timeout_;
  const Instant started_;
  std::vector<LeaderTimers> leaders_;
  std::optional<Instant> exhaustion_deadline_;

  // In total order: the running maximum of the committed cuts, and slots that we wait to see cut.
  Cut cut_;
  Cut awaited_;
  Instant awaited_since_;
  bool cut_was_late_ = false;
};

}  // namespace fnf
