#pragma once

#include <vector>

#include "base/token_bucket.h"
#include "protocol/core/requests.h"
#include "protocol/policy/peers.h"

namespace fnf {

// Decides when to end an epoch for the sake of a peer that waits for the next one, either to vote
// again after losing its journal, or to get a snapshot (rule F2). A faulty peer can ask for this at
// will, so both each peer's requests and all epoch changes together are limited.
class RejoinRequests {
 public:
  RejoinRequests(const Core& core, Requests& ask, const Peers& peers)
      : core_(core), ask_(ask), peers_(peers), requesters_(core.members.size()) {}

  void on_snapshot_sought(ReplicaId peer, Epoch epoch) { requesters_[raw(peer)].sought = epoch; }
  // Called at every tick, to count the epoch changes.
  void note_epoch(Instant now);

  // Whether epochs have lately ended seldom enough that we may end one because peers ask for it.
  [[nodiscard]] bool affordable(Instant now) const;
  // Returns whether to request an epoch change for some peer. That peer must then wait to ask
  // again.
  bool grant(Instant now);

  // Logs a warning if so many replicas have lost their journals that too few remain to readmit
  // them.
  void check_quorum(Instant now);

 private:
  struct Requester {
    Epoch sought{};
    TokenBucket grants;
  };

  [[nodiscard]] bool present(Instant now, ReplicaId peer) const {
    return peers_.silence(now, peer) < core_.members.timeouts().peer_absent;
  }

  const Core& core_;
  Requests& ask_;
  const Peers& peers_;
  std::vector<Requester> requesters_;
  std::optional<Epoch> epoch_;
  TokenBucket changes_;
};

}  // namespace fnf
