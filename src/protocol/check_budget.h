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

  // Counts a reject if not.
  [[nodiscard]] bool allows(ReplicaId peer) {
    const Peer& state = peers_[raw(peer)];
    const bool allowed = context_.suspects(peer)
                             ? std::max(state.this_tick, state.waiting) < kSuspectChecksPerTick
                             : state.waiting < kWaitingChecksMax;
    if (!allowed) context_.reject(Reject::over_limit);
    return allowed;
  }

  // Counts a check by the verifier, where the connection's Hold limits how many wait.
  void count(ReplicaId peer) { ++peers_[raw(peer)].this_tick; }

  // Sends a message to be checked. finish() follows with the result.
  template <class Body>
  void start(ReplicaId peer, Body message, Hold hold) {
    ++peers_[raw(peer)].waiting;
    count(peer);
    context_.out.certifier_jobs.emplace_back(
        CheckMessage{peer, std::move(message), context_.suspects(peer), std::move(hold)});
  }

  void finish(ReplicaId peer) { --peers_[raw(peer)].waiting; }

  void on_tick() {
    for (Peer& peer : peers_) peer.this_tick = 0;
  }

 private:
  static constexpr std::uint32_t kWaitingChecksMax = 4096;
  static constexpr std::uint32_t kSuspectChecksPerTick = 4;

  struct Peer {
    std::uint32_t waiting = 0;
    std::uint32_t this_tick = 0;
  };

  Context& context_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
