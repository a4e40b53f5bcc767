#pragma once

#include <vector>

#include "base/token_bucket.h"
#include "protocol/core/requests.h"

namespace fnf {

// Answers the fetches of peers that have missed something. Peers that ask at the same time share
// one rate, so that catching up cannot take all our time (rule R2).
class FetchServer {
 public:
  FetchServer(const Core& core, Requests& ask)
      : core_(core), ask_(ask), limits_(core.members.size()) {}

  void serve(Instant now, ReplicaId to, const FetchCertificates& fetch);
  void serve(Instant now, ReplicaId to, const FetchBatch& fetch);
  void serve(Instant now, ReplicaId to, const FetchEpochChange& fetch);
  void serve(Instant now, ReplicaId to, const FetchClosing& fetch);

 private:
  [[nodiscard]] Duration cost_of_certificates(std::size_t count) const;
  // Null, with a counted reason, if there is no such lane.
  const Lane* find_lane(ReplicaId to, const Slot& slot);
  // Charges for one answer, and returns whether the peer's rate allows it.
  bool allow(Instant now, ReplicaId to);
  void charge(Instant now, ReplicaId to, Duration cost);

  const Core& core_;
  Requests& ask_;
  std::vector<TokenBucket> limits_;  // By peer.
};

}  // namespace fnf
