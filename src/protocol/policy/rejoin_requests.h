#pragma once

#include <vector>

#include "protocol/messages/configuration.h"
#include "protocol/sync/peers.h"

namespace fnf {

// Peers that wait for the next epoch: to vote again, or for a snapshot (rule F2).
class RejoinRequests {
 public:
  RejoinRequests(Context& context, const Peers& peers)
      : context_(context), peers_(peers), requesters_(context.members.size()) {}

  void on_snapshot_sought(ReplicaId peer, Epoch epoch) { requesters_[raw(peer)].sought = epoch; }

  // Due every tick.
  void note_epoch(Epoch epoch);

  // Whether epochs have lately ended seldom enough to end one on the word of peers.
  [[nodiscard]] bool affordable() const;
  // Whether to call for the end of the epoch for some peer's sake. If so, it must wait to ask
  // again.
  bool grant(const Configuration& configuration);

  // Notes it if replicas that have forgotten their votes leave too few to readmit them.
  void check_quorum(Epoch epoch);

 private:
  struct Requester {
    Epoch sought{};
    std::optional<Instant> granted;
  };

  [[nodiscard]] bool present(ReplicaId peer) const;

  Context& context_;
  const Peers& peers_;
  std::vector<Requester> requesters_;
  std::optional<Epoch> epoch_;
  Instant changes_paid_until_;
};

}  // namespace fnf
