#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "protocol/core/core.h"
#include "protocol/policy/client_testimony.h"
#include "protocol/policy/cut_meter.h"
#include "protocol/policy/leader_verdict.h"
#include "protocol/policy/peers.h"
#include "protocol/policy/round_trips.h"
#include "protocol/policy/slow_time.h"

namespace fnf {

// Judges each leader against its peers (rules J1 to J5). The Pacemaker's timers catch only a leader
// that takes most of T, and one that is far quicker than that can still cost most of the
// throughput. The evidence outlasts epochs.
class SpeedJudge {
 public:
  SpeedJudge(const Core& core, const Peers& peers, const RoundTrips& round_trips);

  // `opening` is how long the round took that opened the epoch, if we took part in it.
  void on_epoch(std::optional<Duration> opening);
  void on_report(const PublicKey& client, const WaitReport& report) {
    testimony_.add(client, report);
  }
  void on_heartbeat(ReplicaId from, const Heartbeat& heartbeat);
  void on_committed(Instant now, const Batch& batch);
  // Called whenever the lanes may have changed.
  void look(Instant now);
  void on_tick(Instant now);
  // Keeps the reason for as long as the leader is benched.
  void on_accused(ReplicaId leader, Complaint complaint) { records_[raw(leader)].last = complaint; }

  // Whether a leader or the primary is slow enough to end the epoch for.
  [[nodiscard]] bool wants_change(Instant now) const;
  // Why we accuse a replica, if we do.
  [[nodiscard]] Complaint complaint(Instant now, ReplicaId id) const;
  // Whether we hold nothing against a replica that would keep it from leading or opening an epoch.
  [[nodiscard]] bool vouches_for(Instant now, ReplicaId id) const;
  [[nodiscard]] std::vector<LeaderVerdict> verdicts(Instant now) const;

 private:
  struct Record {
    explicit Record(const Timeouts& timeouts) : waits(timeouts), cuts(timeouts), stalls(timeouts) {}

    SlowTime waits;
    SlowTime cuts;
    SlowTime stalls;
    std::uint64_t clock = 0;  // In its last heartbeat.
    Duration beat{};          // The time between its last two, by that clock.
    std::chrono::microseconds wait{};
    Complaint last = Complaint::none;
  };

  [[nodiscard]] bool active() const {
    return core_.members.judges_speed(core_.configuration().versions);
  }
  [[nodiscard]] bool silent(Instant now, ReplicaId id) const {
    return peers_.silence(now, id) >= timeouts_.peer_accused;
  }
  // The least value of a measure such that a quorum, with us in it, has no more.
  template <class Measure>
  [[nodiscard]] Duration of_quorum(Measure measure) const;
  [[nodiscard]] Duration quorum_distance() const;
  [[nodiscard]] Complaint own_evidence(ReplicaId id, Duration usual_distance) const;
  [[nodiscard]] Complaint unfitness(Instant now, ReplicaId id) const;

  const Core& core_;
  const Peers& peers_;
  const RoundTrips& round_trips_;
  const Timeouts timeouts_ = core_.members.timeouts();
  std::vector<Record> records_;
  ClientTestimony testimony_{core_.members.size()};
  std::optional<CutMeter> cut_meter_;
  unsigned ticks_ = 0;
  std::deque<Duration> openings_;  // Of the last f+1 epochs.
  bool opened_slowly_ = false;
};

}  // namespace fnf
