#pragma once

#include <cstdint>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// Limits the signature checks that one peer can have waiting, and those of suspects (rule V3).
class CheckBudget {
 public:
  explicit CheckBudget(Context& context) : context_(context), waiting_(context.members.size()) {}

  // Counts a reject if not. For the verifier's checks, the connection's Permit limits how many
  // wait. Our own messages always pass, since nobody would send them to us again.
  [[nodiscard]] bool allows(ReplicaId peer) {
    if (peer == context_.self) return true;
    const bool allowed = waiting_[raw(peer)] < kWaitingChecksMax &&
                         (!context_.suspects(peer) || context_.take_suspect_check());
    if (!allowed) context_.reject(Reject::over_limit);
    return allowed;
  }

  // Sends a message to be checked. finish() follows with the result.
  template <class Body>
  void start(ReplicaId peer, Body message, Permit permit) {
    ++waiting_[raw(peer)];
    context_.out.certifier_jobs.emplace_back(
        CheckMessage{peer, std::move(message), context_.suspects(peer), std::move(permit)});
  }
  void finish(ReplicaId peer) { --waiting_[raw(peer)]; }

 private:
  static constexpr std::uint32_t kWaitingChecksMax = 4096;

  Context& context_;
  std::vector<std::uint32_t> waiting_;  // By peer.
};

}  // namespace fnf
