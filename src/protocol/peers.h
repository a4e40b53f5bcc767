#pragma once

#include <vector>

#include "protocol/context.h"

namespace fnf {

// What each peer has told us of itself. A faulty one can say anything, so this only ever decides
// whom to ask.
class Peers {
 public:
  explicit Peers(Context& context)
      : context_(context), peers_(context.members.size(), Peer{context.now, {}}) {}

  void heard(ReplicaId peer) { peers_[raw(peer)].heard = context_.now; }
  [[nodiscard]] Duration silence(ReplicaId peer) const {
    return context_.now - peers_[raw(peer)].heard;
  }

  void on_progress(ReplicaId peer, Progress progress) {
    if (progress.committed.size() != peers_.size()) return context_.reject(Reject::malformed);
    peers_[raw(peer)].progress = std::move(progress);
  }

  // How far `peer` says that it has got in a lane. A leader counts what it has proposed.
  [[nodiscard]] SlotIndex reached(ReplicaId peer, Epoch epoch, ReplicaId leader) const {
    const Progress& progress = peers_[raw(peer)].progress;
    if (progress.epoch != epoch) return SlotIndex{0};
    return peer == leader ? progress.proposed : progress.committed[raw(leader)];
  }

 private:
  struct Peer {
    Instant heard;
    Progress progress;
  };

  Context& context_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
