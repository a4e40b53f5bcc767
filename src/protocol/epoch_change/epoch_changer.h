#pragma once

#include <set>

#include "protocol/epoch_change/agreement.h"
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
  EpochChanger(const Membership& members, DurableOutbox& outbox, EpochLanes& lanes);

  void request(EventKind why);
  // An EPOCH-CHANGE or a ROUND-CHANGE counts as a request too, since its sender has left.
  void on_request(ReplicaId sender);
  void repeat_request();
  [[nodiscard]] bool requested() const { return requesters_.contains(outbox_.self); }

  [[nodiscard]] bool may_leave() const { return !left_ && requesters_.size() >= members_.quorum(); }
  void leave(Opinions opinions, Voter& voter);
  [[nodiscard]] bool left() const { return left_; }

  // Takes an EPOCH-CHANGE from the journal. If it is our own, we had left the epoch.
  void restore(const Verified<EpochChange>& change);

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
