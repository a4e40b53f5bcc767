#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// The EPOCH-CHANGE messages of one closing. It takes one from each sender, and others only where a
// proposal names them (rule E4).
class EpochChangeSet {
 public:
  EpochChangeSet(Context& context, Epoch epoch) : context_(context), epoch_(epoch) {}

  // Whether the message is worth checking.
  bool admit(ReplicaId from, const EpochChange& change);
  void add(const Verified<EpochChange>& change);

  void restore(const Verified<EpochChange>& change);

  [[nodiscard]] bool from_a_quorum() const { return first_.size() >= context_.members.quorum(); }
  // One from each sender so far, in order of sender.
  [[nodiscard]] std::vector<Digest> digests() const;

  // Those that `value` names, once all are here. Until then it accepts the rest from anyone.
  std::optional<std::vector<Verified<EpochChange>>> collect(const ClosingValue& value);
  // Asks `peer` for what collect() lacks.
  void fetch_missing(ReplicaId peer);
  // Asks each peer that has given us none for its own.
  void fetch_unseen();

  // Appends those of `value` that the journal lacks.
  void persist(const ClosingValue& value);
  // Returns how many certificates it sent.
  std::size_t serve(ReplicaId to, const FetchEpochChange& fetch) const;

 private:
  Context& context_;
  Epoch epoch_;
  std::map<Digest, Verified<EpochChange>> by_digest_;
  std::map<ReplicaId, Digest> first_;
  std::set<ReplicaId> offered_;  // Senders that have used their one offer.
  std::set<Digest> wanted_;
  std::set<Digest> persisted_;
};

}  // namespace fnf
