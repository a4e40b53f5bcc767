#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "base/recent_set.h"
#include "protocol/configuration.h"
#include "protocol/context.h"

namespace fnf {

// Forwards the bundles that reach us by broadcast, and times one for each leader until we see it
// committed (rules W1 and W3).
class RequestWatch {
 public:
  RequestWatch(Context& context, const Configuration& configuration)
      : context_(context), configuration_(configuration), leaders_(context.members.size()) {}

  // Takes a bundle that is another leader's, from its client or `relayed` by a peer.
  void add(const Verified<Bundle>& bundle, bool relayed);
  void on_committed(const ParsedBatch& batch);
  void on_tick();

  // For how long we have timed a bundle of this leader's, if we are timing one.
  [[nodiscard]] std::optional<Duration> waited(ReplicaId leader) const;

 private:
  // Others wait their turn behind the timed one, within these limits. Clients repeat the rest.
  static constexpr std::size_t kBundlesPerLeaderMax = 64;
  static constexpr std::size_t kBytesPerLeaderMax = 2 * kMiB;

  struct Watched {
    std::deque<Verified<Bundle>> bundles;  // The first is the timed one.
    Instant since;
    std::int64_t quarters = 0;  // Of the progress timeout, that we have acted on.
    // A relay of one of these is only an echo of what we have seen.
    RecentSet<Digest> served{kBundlesPerLeaderMax};
  };

  void start_timing(ReplicaId leader);

  Context& context_;
  const Configuration& configuration_;
  std::vector<Watched> leaders_;
};

}  // namespace fnf
