#pragma once

#include <optional>

#include "protocol/check_budget.h"
#include "protocol/closing/agreement.h"
#include "protocol/closing/calls.h"
#include "protocol/leader.h"
#include "protocol/triggers.h"
#include "protocol/upgrades.h"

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
  void receive(ReplicaId from, Vote& vote, Hold& hold);
  void receive(ReplicaId from, EpochCall& call, Hold& hold);
  void receive(ReplicaId from, EpochChange& change, Hold& hold);
  void receive(ReplicaId from, AttemptChange& change, Hold& hold);
  void receive(ReplicaId from, NewEpoch& proposal, Hold& hold);

  void add(const Verified<EpochChange>& change);
  void add(const Verified<AttemptChange>& change);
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
  void restore(const Verified<AttemptChange>& change) { agreement_.restore(change); }
  void restore(const Verified<NewEpoch>& proposal) { agreement_.restore(proposal); }
  void restore(const RiseEchoed& echoed) { agreement_.restore(echoed); }
  void vote_again();

  // Takes every step that is due. Returns the closing once it is decided. `room` is the leader's.
  std::optional<Closing> advance(std::size_t room);

  [[nodiscard]] const Reports& reports() const { return reports_; }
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
  RequestWatch requests_;
  Triggers triggers_;
  Calls calls_;
  Reports reports_;
  Agreement agreement_;
  std::optional<Instant> left_;
  std::optional<KeyChange> key_change_;
};

}  // namespace fnf
