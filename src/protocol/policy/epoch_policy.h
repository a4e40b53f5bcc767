#pragma once

#include <map>
#include <optional>

#include "protocol/policy/collector.h"
#include "protocol/policy/leader.h"
#include "protocol/policy/pacemaker.h"

namespace fnf {

// The policy that lives for one epoch: leading our lane, watching the other leaders, and timing the
// epoch change. It is made anew whenever the core enters an epoch.
class EpochPolicy {
 public:
  EpochPolicy(const Core& core, Requests& ask, const Peers& peers, PeerAccounts& accounts,
              SpeedJudge& judge, Instant now);
  EpochPolicy(const EpochPolicy&) = delete;
  EpochPolicy& operator=(const EpochPolicy&) = delete;

  // Sends a verified bundle to our mempool, or to the request timers if it is another leader's.
  void add(Instant now, Submitted submitted);
  // The change's signatures must have been checked.
  void add(const KeyChange& change);
  // Called just before the core takes the proposal.
  void on_proposal(Instant now, const Verified<NewEpoch>& proposal);
  void on_replayed(Instant now, RecordId id, const Message& record);
  void on_committed(Instant now, const ParsedBatch& batch);
  void on_tick(Instant now);
  // Called after each heartbeat, to make up for lost messages.
  void repeat(Instant now);
  // Asks for every step that is due, and returns whether the next epoch has begun. `room` is the
  // leader's.
  bool advance(Instant now, std::size_t room);

  // Returns whether a peer may have one more ROUND-CHANGE or NEW-EPOCH checked now.
  bool take_round_check(Instant now, ReplicaId from);
  // Whether the epoch is old enough to be ended for some other reason than a late leader.
  [[nodiscard]] bool may_end(Instant now) const;
  [[nodiscard]] bool awaits_the_silent(Instant now) const {
    return pacemaker_.awaits_the_silent(now);
  }
  [[nodiscard]] bool has_key_change() const { return key_change_.has_value(); }
  [[nodiscard]] std::optional<Versions> wanted_upgrade(Instant now) const {
    return peers_.upgrade_vote(now, core_.upgrades(), core_.configuration().versions);
  }
  // For how long we have been waiting for the epoch change to be decided.
  [[nodiscard]] Duration changing_for(Instant now) const { return now - left_.value_or(now); }
  // For how long a quorum has been in the current round of the epoch change, if it has.
  [[nodiscard]] std::optional<Duration> round_age(Instant now) const {
    return timed_round_ ? std::optional(now - round_began_) : std::nullopt;
  }

  Leader leader;
  Collector collector;

 private:
  void leave_if_due(Instant now);
  void start_round_timer(Instant now, std::uint64_t round);

  const Core& core_;
  Requests& ask_;
  const Peers& peers_;
  PeerAccounts& accounts_;
  RequestTimers timers_;
  Pacemaker pacemaker_;
  std::optional<KeyChange> key_change_;
  std::optional<Instant> left_;
  std::optional<std::uint64_t> timed_round_;
  Instant round_began_;
  Instant round_deadline_;
  std::map<ReplicaId, TokenBucket> round_checks_;
};

}  // namespace fnf
