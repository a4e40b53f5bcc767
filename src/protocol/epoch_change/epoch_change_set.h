#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "protocol/voting/outbox.h"

namespace fnf {

// The EPOCH-CHANGE messages of one epoch, which correspond to PBFT's VIEW-CHANGE. To bound its
// memory, the set takes one from each sender, and others only if a proposal refers to them (rule
// E4).
class EpochChangeSet {
 public:
  EpochChangeSet(const Membership& members, DurableOutbox& outbox, Epoch epoch)
      : members_(members), outbox_(outbox), epoch_(epoch) {}

  [[nodiscard]] bool is_first_offer(ReplicaId from, const EpochChange& change) const {
    return from == change.sender && !offered_.contains(from);
  }
  // Returns whether the message is worth verifying.
  bool admit(ReplicaId from, const EpochChange& change);
  void add(const Verified<EpochChange>& change);
  // Takes a message from the journal.
  void restore(const Verified<EpochChange>& change);

  [[nodiscard]] bool from_a_quorum() const { return first_.size() >= members_.quorum(); }
  // The digest of one message from each sender so far, in order of sender.
  [[nodiscard]] std::vector<Digest> digests() const;

  // Returns the messages that `value` refers to, once all are here. Until then the set accepts the
  // missing ones from any peer.
  std::optional<std::vector<Verified<EpochChange>>> collect(const ClosingValue& value);
  // Asks `peer` for the messages that collect() lacks.
  void fetch_missing(ReplicaId peer);
  // Asks each peer that has sent us none for its own.
  void fetch_unseen();

  // Appends to the journal those messages of `value` that it lacks.
  void persist(const ClosingValue& value);
  // Answers a fetch, and returns how many certificates the answer holds.
  std::size_t send(ReplicaId to, const FetchEpochChange& fetch);

 private:
  const Membership& members_;
  DurableOutbox& outbox_;
  Epoch epoch_;
  std::map<Digest, Verified<EpochChange>> by_digest_;
  std::map<ReplicaId, Digest> first_;
  std::set<ReplicaId> offered_;  // Senders that have used their one offer.
  std::set<Digest> wanted_;
  std::set<Digest> persisted_;
};

}  // namespace fnf
