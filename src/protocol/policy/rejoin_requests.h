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
  // Every epoch change counts, whoever requested it. Otherwise faulty peers could ask each correct
  // replica in turn: their own requests and one more are enough to end an epoch.
  void note_epoch(Instant now) {
    const Epoch epoch = core_.epoch();
    if (std::exchange(epoch_, epoch).value_or(epoch) == epoch) return;
    const Duration price = core_.members.timeouts().epoch_spacing;
    changes_.charge(now, std::min(price, kChangesAtOnce * price - changes_.debt(now)));
  }

  // Whether epochs have lately ended seldom enough that we may end one because peers ask for it.
  [[nodiscard]] bool affordable(Instant now) const {
    return changes_.allows(now, (kChangesAtOnce - 1) * core_.members.timeouts().epoch_spacing);
  }

  // Returns whether to request an epoch change for some peer. That peer must then wait to ask
  // again.
  bool grant(Instant now) {
    const Configuration& configuration = core_.configuration();
    if (!affordable(now)) return false;
    const Duration pause = core_.members.timeouts().rejoin_spacing;
    bool any = false;
    for (const ReplicaId peer : core_.members.ids()) {
      auto& [sought, grants] = requesters_[raw(peer)];
      const std::optional<Nonce>& nonce = peers_.nonce(peer);
      const bool waits =
          sought == configuration.epoch + 1 || (nonce && !configuration.quotes({peer, *nonce}));
      if (waits && present(now, peer) && grants.take(now, pause, {})) any = true;
    }
    return any;
  }

  // Logs a warning if so many replicas have lost their journals that too few remain to readmit
  // them.
  void check_quorum(Instant now) {
    std::optional<ReplicaId> forgetful;
    std::uint32_t voters = 0;
    for (const ReplicaId replica : core_.members.ids()) {
      if (!present(now, replica)) continue;
      if (replica == core_.self ? core_.forgotten() : peers_.nonce(replica).has_value()) {
        forgetful = replica;
      } else {
        ++voters;
      }
    }
    if (forgetful && voters < core_.members.quorum()) {
      ask_.note(EventKind::quorum_lacking, {core_.epoch(), *forgetful, SlotIndex{voters}});
    }
  }

 private:
  static constexpr int kChangesAtOnce = 3;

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
