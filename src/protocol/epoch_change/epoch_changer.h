#pragma once

#include <set>

#include "base/invariant.h"
#include "protocol/epoch_change/agreement.h"
#include "protocol/epoch_change/upgrades.h"
#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

// The parts of our EPOCH-CHANGE that are our opinion or our wish. They influence only the next
// epoch's configuration, and never which slots are committed.
struct Opinions {
  std::vector<ReplicaId> accused;
  std::vector<ReplicaId> heard;
  std::vector<QuotedNonce> nonces;
  std::optional<KeyChange> key_change;
  std::optional<Versions> upgrade;
};

// Ends the current epoch. This is PBFT's view change, in three steps:
//  1. A replica that wants a new epoch broadcasts a request. It goes on voting, so one local
//     timeout cannot shut it out of the epoch (rule E2).
//  2. On a quorum of requests a replica leaves: it stops voting in the lanes, and signs an
//     EPOCH-CHANGE with the certificates that it holds (rule E3).
//  3. The replicas agree on a quorum of those messages, from which each computes the closing.
//
// A batch that has committed anywhere survives. A quorum voted to commit it, each with its prepared
// certificate on disk. Any quorum of EPOCH-CHANGE messages includes one from a correct member of
// that quorum. That message has the certificate, or a checkpoint that covers the slot. In either
// case compute_outcome() keeps the batch.
class EpochChanger {
 public:
  EpochChanger(const Membership& members, DurableOutbox& outbox, EpochLanes& lanes)
      : epoch_changes(members, outbox, lanes.configuration().epoch),
        agreement(members, outbox, lanes.configuration(), epoch_changes),
        members_(members),
        outbox_(outbox),
        lanes_(lanes) {}

  void request(EventKind why) {
    if (!requesters_.insert(outbox_.self).second) return;
    outbox_.note(why, {epoch(), outbox_.self, {}});
    repeat_request();
  }

  // An EPOCH-CHANGE or a ROUND-CHANGE counts as a request too, since its sender has left.
  // Rule E2. Of f+1 requests at least one is from a correct replica, so we add our own.
  void on_request(ReplicaId sender) {
    if (sender == outbox_.self) return;
    requesters_.insert(sender);
    if (requesters_.size() >= members_.weak_quorum()) request(EventKind::requested_with_others);
  }

  void repeat_request() {
    if (requested()) outbox_.broadcast(EpochChangeRequest{epoch()});
  }
  [[nodiscard]] bool requested() const { return requesters_.contains(outbox_.self); }

  [[nodiscard]] bool may_leave() const { return !left_ && requesters_.size() >= members_.quorum(); }
  // Rule E3. The certificates are taken in the same step that ends our voting, so none is missed.
  void leave(Opinions opinions, Voter& voter) {
    FNF_INVARIANT(!left_);  // We sign one EPOCH-CHANGE in an epoch.
    left_ = true;
    outbox_.note(EventKind::epoch_left, {epoch(), outbox_.self, {}});
    EpochChange change{epoch(),
                       outbox_.self,
                       lanes_.leave(),
                       std::move(opinions.accused),
                       std::move(opinions.heard),
                       {},
                       std::move(opinions.nonces),
                       std::move(opinions.key_change)};
    set_upgrade_vote(change, opinions.upgrade);
    voter.sign({std::move(change)});
  }

  [[nodiscard]] bool left() const { return left_; }

  // Takes an EPOCH-CHANGE from the journal. If it is our own, we had left the epoch.
  void restore(const Verified<EpochChange>& change) {
    epoch_changes.restore(change);
    on_request(change->sender);
    if (change->sender != outbox_.self) return;
    request(EventKind::requested_with_others);
    left_ = true;
    lanes_.leave();
  }

  EpochChangeSet epoch_changes;
  Agreement agreement;

 private:
  [[nodiscard]] Epoch epoch() const { return lanes_.configuration().epoch; }

  const Membership& members_;
  DurableOutbox& outbox_;
  EpochLanes& lanes_;
  std::set<ReplicaId> requesters_;
  bool left_ = false;
};

}  // namespace fnf
