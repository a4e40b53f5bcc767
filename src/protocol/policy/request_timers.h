#pragma once

#include <optional>
#include <set>
#include <vector>

#include "base/fair_queue.h"
#include "base/recent_set.h"
#include "protocol/policy/peer_accounts.h"

namespace fnf {

// Notices a leader that ignores a request, as a PBFT backup's request timer does (rules W1 and W3).
// A client that gets no answer broadcasts its bundle. We forward it to its leader, and time one
// bundle for each leader until we see it committed. The Pacemaker acts on those times.
class RequestTimers {
 public:
  RequestTimers(const Core& core, Requests& ask, PeerAccounts& accounts)
      : core_(core), ask_(ask), accounts_(accounts), leaders_(core.members.size()) {}

  // Takes a bundle that is another leader's, broadcast by its client or relayed by a peer.
  void add(Instant now, const Submitted& submitted);
  void on_committed(Instant now, const ParsedBatch& batch);
  void on_tick(Instant now);

  // For how long we have timed a bundle of this leader's, if we are timing one.
  [[nodiscard]] std::optional<Duration> waited(Instant now, ReplicaId leader) const;

 private:
  // These limits apply to each leader. A client repeats a bundle that found no room.
  static constexpr std::size_t kWaitingPerClientMax = 8;
  static constexpr std::size_t kWaitingPerRelayerMax = 1;
  static constexpr std::size_t kServedRemembered = 64;
  static constexpr int kTimedAtOnceMax = 2;

  struct Watched {
    std::optional<Verified<Bundle>> timed;
    Instant since;
    Instant last_commit;       // Or when the first of those that wait came, if that was later.
    std::int64_t repeats = 0;  // The repeat intervals that we have acted on.
    // Senders take turns, so that none can keep the timer to itself.
    FairQueue<PublicKey, Verified<Bundle>> waiting;
    std::set<Digest> leaves;  // The digests of the timed and the waiting bundles.
    // We have seen these committed, so we ignore a late relay of one.
    RecentSet<Digest> served{kServedRemembered};
  };

  bool may_forward(Instant now, ReplicaId to, const Bundle& bundle);
  // Returns whether it began to time a bundle.
  bool time_next(Instant now, ReplicaId leader);

  const Core& core_;
  Requests& ask_;
  PeerAccounts& accounts_;
  std::vector<Watched> leaders_;
};

}  // namespace fnf
