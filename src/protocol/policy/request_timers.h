#pragma once

#include <optional>
#include <set>
#include <vector>

#include "base/fair_queue.h"
#include "base/recent_set.h"
#include "protocol/context.h"
#include "protocol/messages/configuration.h"

namespace fnf {

// Forwards the bundles that reach us by broadcast, and times one for each leader until we see it
// committed (rules W1 and W3).
class RequestTimers {
 public:
  RequestTimers(Context& context, const Configuration& configuration)
      : context_(context), configuration_(configuration), leaders_(context.members.size()) {}

  // Takes a bundle that is another leader's, broadcast by its client or relayed by a peer.
  void add(const Submitted& submitted);
  void on_committed(const ParsedBatch& batch);
  void on_tick();

  // For how long we have timed a bundle of this leader's, if we are timing one.
  [[nodiscard]] std::optional<Duration> waited(ReplicaId leader) const;

 private:
  // For each leader. Clients repeat what finds no room.
  static constexpr std::size_t kWaitingPerClientMax = 8;
  static constexpr std::size_t kWaitingPerRelayerMax = 1;
  static constexpr std::size_t kServedRemembered = 64;
  static constexpr int kTimedAtOnceMax = 2;

  struct Watched {
    std::optional<Verified<Bundle>> timed;
    Instant since;
    Instant last_commit;        // Or when the first of those that wait came, if that was later.
    std::int64_t quarters = 0;  // Of the progress timeout, that we have acted on.
    // Senders take turns, so that none can keep the timer to itself.
    FairQueue<PublicKey, Verified<Bundle>> waiting;
    std::set<Digest> leaves;  // Timed or waiting.
    // A relay of one of these is only an echo of what we have seen.
    RecentSet<Digest> served{kServedRemembered};
  };

  bool may_forward(ReplicaId to, const Bundle& bundle);
  // Returns whether it began to time one.
  bool time_next(ReplicaId leader);

  Context& context_;
  const Configuration& configuration_;
  std::vector<Watched> leaders_;
};

}  // namespace fnf
