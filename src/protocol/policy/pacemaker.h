#pragma once

#include <optional>
#include <vector>

#include "protocol/policy/peers.h"
#include "protocol/policy/request_timers.h"
#include "protocol/policy/speed_judge.h"

namespace fnf {

// Decides when this replica should request an epoch change (rule E1), and which leaders it accuses
// of being late (rule W3). A leader that f+1 replicas accuse is suspended for some epochs.
class Pacemaker {
 public:
  Pacemaker(const Core& core, Requests& ask, const Peers& peers, const RequestTimers& requests,
            SpeedJudge& judge, Instant now);

  void on_committed(Instant now, const Batch& batch);
  // Brings the timers up to date, and returns a reason to request an epoch change, if there is one.
  std::optional<EventKind> check(Instant now);

  [[nodiscard]] Duration age(Instant now) const { return now - started_; }
  [[nodiscard]] bool timer_nearly_over(Instant now) const;

  void accuse(Instant now, ReplicaId leader);
  // For our EPOCH-CHANGE: the leaders that we accuse, and the replicas that we have heard from
  // lately.
  [[nodiscard]] std::vector<ReplicaId> accused(Instant now) const;
  [[nodiscard]] std::vector<ReplicaId> heard(Instant now) const;
  // Whether we no longer wait for a replica, as a leader or as a proposer, since it is silent.
  [[nodiscard]] bool has_given_up_on(Instant now, ReplicaId replica) const {
    return core_.members.judges_speed(core_.configuration().versions) && silent(now, replica);
  }
  // Whether a timed bundle or a cut is waiting for such a replica.
  [[nodiscard]] bool awaits_the_silent(Instant now) const;

 private:
  struct LeaderTimers {
    bool serving = false;  // It has buckets in this epoch.
    bool accused = false;
    std::optional<Instant> last_commit;
    Duration linger{};                  // The longest that it may linger after that commit.
    std::optional<Instant> owed_since;  // Set while we know of work for it.
  };

  void update(Instant now, ReplicaId leader);
  bool overdue(Instant now, ReplicaId leader);
  bool cut_overdue(Instant now);
  // Returns whether `deadline` has come, and sets an alarm for it if not.
  bool has_come(Instant now, Instant deadline);
  bool idle(Instant now, const LeaderTimers& timers);
  std::optional<EventKind> check_finished(Instant now);
  [[nodiscard]] bool silent(Instant now, ReplicaId replica) const {
    return peers_.silence(now, replica) >= timeouts_.peer_accused;
  }

  const Core& core_;
  Requests& ask_;
  const Peers& peers_;
  const RequestTimers& requests_;
  SpeedJudge& judge_;
  const EpochLanes& lanes_ = core_.history().current();
  const Timeouts timeouts_ = core_.members.timeouts();
  const Duration epoch_timeout_ =
      std::chrono::milliseconds(core_.members.settings.epoch_timeout_ms);
  const bool benching_ = core_.members.settings.benching;
  const Instant started_;
  std::vector<LeaderTimers> leaders_;
  std::optional<Instant> quota_deadline_;  // Set once some leader has used up its quota.

  // For total order: the furthest that committed cuts reach, and the slots that we wait to see cut.
  Cut cut_;
  Cut awaited_;
  Instant awaited_since_;
  bool cut_was_late_ = false;
};

}  // namespace fnf
