#pragma once

#include <map>
#include <utility>

#include "protocol/policy/peer_accounts.h"

namespace fnf {

// Gathers the votes of one epoch, and chooses which quorum of shares to combine into a certificate.
// It checks no share: only the result is verified (rule V2). A bad choice therefore costs time, but
// cannot forge a certificate. It is given only votes that the core wants, which bounds its memory.
class Collector {
 public:
  Collector(const Core& core, Requests& ask, PeerAccounts& accounts)
      : core_(core), ask_(ask), accounts_(accounts) {}

  // Counts one vote for each signer, phase and slot.
  void add(Instant now, ReplicaId signer, const Vote& vote);
  // Drops the bad shares of a failed combination, and tries again with others.
  void on_combined(Instant now, const SharesCombined& result);
  // A suspect's share is used only if the others have made no quorum for a while (rule V3).
  void on_tick(Instant now);

 private:
  static constexpr std::size_t kShareBytesMax = 256;

  struct Tally {
    std::map<ReplicaId, Vote> votes;
    bool combining = false;
    unsigned ticks = 0;
  };

  void try_to_combine(Instant now, Tally& tally, bool with_suspects);

  const Core& core_;
  Requests& ask_;
  PeerAccounts& accounts_;
  std::map<std::pair<Phase, Slot>, Tally> tallies_;
};

}  // namespace fnf
