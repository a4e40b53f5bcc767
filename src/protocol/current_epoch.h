#pragma once

#include <optional>

#include "protocol/epoch_change/agreement.h"
#include "protocol/epoch_change/epoch_change_requests.h"
#include "protocol/epoch_change/upgrades.h"
#include "protocol/policy/check_budget.h"
#include "protocol/policy/leader.h"
#include "protocol/policy/pacemaker.h"

namespace fnf {

// A replica's roles in the epoch that it is in: leading, watching the other leaders, and closing.
// All of it is dropped when the epoch's closing is decided.
class CurrentEpoch {
 public:
  CurrentEpoch(Context& context, const Peers& peers, CheckBudget& checks,
               const UpgradePolicy& upgrades, EpochLanes& lanes);
  CurrentEpoch(const CurrentEpoch&) = delete;
  CurrentEpoch& operator=(const CurrentEpoch&) = delete;

  // Messages of this epoch. Our own come this way too, once they are durable.
  void receive(ReplicaId from, Vote& vote, Permit& permit);
  void receive(ReplicaId from, EpochChangeRequest& call, Permit& permit);
  void receive(ReplicaId from, EpochChange& change, Permit& permit);
  void receive(ReplicaId from, RoundChange& change, Permit& permit);
  void receive(ReplicaId from, NewEpoch& proposal, Permit& permit);

  void add(const Verified<EpochChange>& change);
  void add(const Verified<RoundChange>& change);
  void add(const Verified<NewEpoch>& proposal);
  void add(Submitted submitted);
  // It must have been checked.
  void add(KeyChange change);
  void on_combined(const SharesCombined& result);
  void on_committed(const ParsedBatch& batch);
  void on_tick();
  // Follows each heartbeat, to make up for lost messages.
  void repeat();
  // The last slot of our own lane that peers can have been sent.
  [[nodiscard]] SlotIndex announced() const { return leader_.announced(); }

  // Whether a reason other than a late leader may end the epoch now.
  [[nodiscard]] bool may_call() const;
  void call(EventKind why) { calls_.call(why); }

  // Records of this epoch, from the journal. vote_again() follows the last.
  void restore(RecordId record, const Batch& batch);
  void restore(const Verified<Certificate>& lock) { agreement_.restore(lock); }
  void restore(const Verified<EpochChange>& change);
  void restore(const Verified<RoundChange>& change) { agreement_.restore(change); }
  void restore(const Verified<NewEpoch>& proposal) { agreement_.restore(proposal); }
  void restore(const RisePrepared& prepared) { agreement_.restore(prepared); }
  void vote_again();

  // Takes every step that is due. Returns the closing once it is decided. `room` is the leader's.
  std::optional<Closing> advance(std::size_t room);

  [[nodiscard]] const EpochChangeSet& epoch_changes() const { return epoch_changes_; }
  [[nodiscard]] bool has_key_change() const { return key_change_.has_value(); }
  [[nodiscard]] std::optional<Versions> wanted_upgrade() const {
    return upgrade_vote(context_, peers_, upgrades_, lanes_.configuration().versions);
  }
  // Since when we have been waiting for the closing, if we are.
  [[nodiscard]] const std::optional<Instant>& left() const { return left_; }

 private:
  [[nodiscard]] Epoch epoch() const { return lanes_.configuration().epoch; }
  void leave_if_called();

  Context& context_;
  const Peers& peers_;
  CheckBudget& checks_;
  const UpgradePolicy& upgrades_;
  EpochLanes& lanes_;
  Leader leader_;
  RequestTimers requests_;
  Pacemaker pacemaker_;
  EpochChangeRequests calls_;
  EpochChangeSet epoch_changes_;
  Agreement agreement_;
  std::optional<Instant> left_;
  std::optional<KeyChange> key_change_;
};

}  // namespace fnf
