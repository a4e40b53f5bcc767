#pragma once

#include <optional>
#include <vector>

#include "protocol/policy/core_health.h"
#include "protocol/policy/early_inputs.h"
#include "protocol/policy/epoch_policy.h"
#include "protocol/policy/fetch_server.h"
#include "protocol/policy/fetcher.h"
#include "protocol/policy/lane_window.h"
#include "protocol/policy/rejoin_requests.h"
#include "protocol/policy/round_trips.h"

namespace fnf {

// Everything about the protocol that is a matter of speed, fairness or liveness: rate limits,
// timers, batching, repair, and whom to suspect. Policy sees the core only as const. It may delay
// or drop a peer's message, and it may make Requests, which the core checks. This class hands each
// input to the part of the policy that it concerns. Three methods are virtual, so that a test can
// misbehave in them.
class Policy {
 public:
  Policy(const Core& core, Requests& ask, Instant now);
  Policy(const Policy&) = delete;
  Policy& operator=(const Policy&) = delete;
  virtual ~Policy() = default;

  // Called after the core has replayed a record, with the slots that this has committed.
  void on_replayed(Instant now, RecordId id, const Message& record,
                   const std::vector<Commit>& commits);
  void on_started();

  virtual void on_message(Instant now, PeerMessage message);
  // Called when one of our votes has been signed, with the time that this took.
  void on_signed(Instant now, Duration delay) { fetcher_.on_signed(now, delay); }
  // Sees every other input, just before the core does.
  virtual void observe(Instant now, const Input& input);
  void on_misconduct(const Misconduct& found) { accounts_.suspect(found.peer, found.reason); }
  // Asks for everything that is due, after some inputs.
  virtual void advance(Instant now);

  [[nodiscard]] CoreHealth health(Instant now) const;
  [[nodiscard]] std::vector<LeaderVerdict> verdicts(Instant now) const {
    return judge_.verdicts(now);
  }

 protected:
  // Starts afresh if the core has entered an epoch, forgotten its votes, or finished checking its
  // journal.
  void follow_core(Instant now);

 private:
  [[nodiscard]] bool is_plausible(const Slot& slot) const;
  bool is_free(ReplicaId from, const Message& message, std::size_t bytes);
  bool is_leaders_copy(ReplicaId from, const Certificate& certificate);
  [[nodiscard]] bool measures_peers() const {
    return core_.members.judges_speed(core_.configuration().versions);
  }
  void charge(Instant now, const PeerMessage& message);
  void route(Instant now, PeerMessage message);
  void route(Instant now, Submitted submitted);
  void receive(Instant now, const PeerMessage& message);
  void on_heartbeat(Instant now, const PeerMessage& message, const Heartbeat& heartbeat);
  // Delivers a message whose signatures the core may then have checked.
  void deliver_for_check(const PeerMessage& message);
  void on_checked(Instant now, const MessageChecked& checked);
  void on_commits(Instant now, const std::vector<Commit>& commits);
  void on_tick(Instant now);
  void request_housekeeping(Instant now);

  const Core& core_;
  Requests& ask_;
  Peers peers_;
  PeerRateLimiter rate_limiter_;
  PeerAccounts accounts_{core_, ask_};
  FetchServer server_{core_, ask_};
  Fetcher fetcher_{core_, ask_, peers_, rate_limiter_};
  EarlyInputs early_{core_.members, ask_};
  RejoinRequests rejoin_requests_{core_, ask_, peers_};
  LaneWindow window_{core_.members};
  RoundTrips round_trips_{core_.members, core_.self};
  SpeedJudge judge_{core_, peers_, round_trips_};
  std::optional<EpochPolicy> current_;  // Empty only while it is being replaced.
  std::pair<Epoch, bool> followed_;     // The epoch of `current_`, and whether we were forgotten.
  bool checking_journal_ = false;       // As of the last follow_core().
  std::vector<std::pair<ReplicaId, Verified<Closing>>> fetched_closings_;
  std::uint64_t ticks_ = 0;
};

}  // namespace fnf
