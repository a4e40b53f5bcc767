#pragma once

#include <set>

#include "protocol/peers.h"

namespace fnf {

// Finds out from peers whether this replica has started on an old copy of its journal, in which
// case it could vote twice (rule F4). No f peers can make a current journal look old: each piece of
// evidence is authenticated by this replica itself, certified by a quorum, or given by f+1 peers.
class JournalGuard {
 public:
  struct Secrets {
    Digest key{};  // The same at every start, and known to no one else.
    Nonce start;   // Random, and new at each start.

    // For our heartbeats, once the wait is over: how far the journal is durable.
    [[nodiscard]] JournalMark mark(const JournalEnd& end) const;
  };

  // The journal has been replayed, and reaches `end`. `proposed` is the last slot that it shows us
  // to have proposed in that epoch.
  JournalGuard(const Context& context, const Peers& peers, const Secrets& secrets,
               const JournalEnd& end, SlotIndex proposed)
      : context_(context),
        peers_(peers),
        secrets_(secrets),
        started_at_(end),
        proposed_{end.epoch, context.self, proposed} {}

  // Until enough peers have answered its question, the replica signs and records nothing.
  [[nodiscard]] bool waiting() const { return answered_.size() + 1 < context_.members.quorum(); }

  void note_proposed(const Slot& slot);

  // Each returns whether the message proves that the journal is old. A heartbeat must have gone to
  // Peers first.
  [[nodiscard]] bool on_heartbeat(ReplicaId from, const Progress& progress);
  [[nodiscard]] bool on_closing(const Closing& closing) const;

 private:
  [[nodiscard]] bool is_unknown_proposal(Epoch epoch, SlotIndex index) const;

  const Context& context_;
  const Peers& peers_;
  const Secrets secrets_;
  const JournalEnd started_at_;
  Slot proposed_;
  std::set<ReplicaId> answered_;
};

}  // namespace fnf
