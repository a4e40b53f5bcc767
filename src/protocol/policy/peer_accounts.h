#pragma once

#include <vector>

#include "base/costs.h"
#include "base/token_bucket.h"
#include "protocol/core/requests.h"

namespace fnf {

// What we hold against each peer, and the rates that we grant it. All of this outlasts epochs.
//
// A suspect is a peer that has sent, over its authenticated connection, something that no correct
// replica sends. It stays one until this process ends, and its messages get few checks (rule V3).
class PeerAccounts {
 public:
  struct Account {
    bool suspect = false;
    int waiting_checks = 0;
    // The rates of rule W4.
    TokenBucket timing;      // For the bundles that we time against it.
    TokenBucket forwarding;  // For other bundles that we send it. Our own entry is for relays.
    TokenBucket priority;    // For the bundles that it times against us.
  };

  PeerAccounts(const Core& core, Requests& ask)
      : core_(core), ask_(ask), accounts_(core.members.size()) {}

  Account& operator[](ReplicaId peer) { return accounts_[raw(peer)]; }

  void suspect(ReplicaId peer, Reject reason) {
    ask_.reject(reason, peer);
    if (!std::exchange((*this)[peer].suspect, true))
      ask_.note(EventKind::peer_suspected, {{}, peer, {}});
  }

  // Returns whether a suspect may have a check now. All suspects share one rate.
  bool take_suspect_check(Instant now) {
    return suspect_checks_.take(now, cost::kSuspectCheck, 3 * cost::kSuspectCheck);
  }

  // Returns whether a peer's message may be checked now, and counts a reject if not. Our own
  // messages always pass, since nobody would send them to us again.
  bool allows_check(Instant now, ReplicaId peer) {
    const Account& account = (*this)[peer];
    const bool allowed = peer == core_.self || (account.waiting_checks < kWaitingChecksMax &&
                                                (!account.suspect || take_suspect_check(now)));
    if (!allowed) ask_.reject(Reject::over_limit, peer);
    return allowed;
  }

  // How often a replica may begin to time a bundle against one leader (rule W4).
  [[nodiscard]] Duration timing_interval() const {
    return core_.members.progress_timeout() * std::min(core_.members.size(), 24U) / 3;
  }

 private:
  static constexpr int kWaitingChecksMax = 4096;

  const Core& core_;
  Requests& ask_;
  std::vector<Account> accounts_;
  TokenBucket suspect_checks_;
};

}  // namespace fnf
