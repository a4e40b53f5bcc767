#pragma once

#include <cstdint>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// Limits the signature checks that one peer can have waiting, and gives a suspect, whose checks
// cannot be combined with others, only a few each tick (rule V3).
class CheckBudget {
 public:
  explicit CheckBudget(Context& context) : context_(context), peers_(context.members.size()) {}

  // Whether a check for `peer` may start. If so, finish() must follow.
  bool start(ReplicaId peer) {
    Peer& state = peers_[raw(peer)];
    const bool allowed = context_.suspects(peer) ? state.this_tick < kSuspectChecksPerTick &&
                                                       state.waiting < kSuspectChecksPerTick
                                                 : state.waiting < kWaitingChecksMax;
    if (!allowed) {
      context_.reject(Reject::over_limit);
      return false;
    }
    ++state.waiting;
    ++state.this_tick;
    return true;
  }

  void finish(ReplicaId peer) { --peers_[raw(peer)].waiting; }

  void on_tick() {
    for (Peer& peer : peers_) peer.this_tick = 0;
  }

 private:
  static constexpr std::uint32_t kWaitingChecksMax = 512;
  static constexpr std::uint32_t kSuspectChecksPerTick = 4;

  struct Peer {
    std::uint32_t waiting = 0;
    std::uint32_t this_tick = 0;
  };

  Context& context_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
