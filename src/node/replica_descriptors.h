#pragma once

#include "base/descriptor_budget.h"

namespace fnf {

// Divides a replica's file descriptors, so that a flood of connections on one port cannot use up
// the descriptors of another port, the state store, the journal or the peer connections.
class ReplicaDescriptors {
 public:
  // Throws Error if the process's limit is too low.
  explicit ReplicaDescriptors(std::size_t replicas)
      : peer_connections_(2 * (replicas - 1)),
        budget_("a replica", state_files_max() + kOthers + 2 * peer_connections_) {}

  // However few descriptors are left, all peers can reconnect at the same time.
  [[nodiscard]] DescriptorShare peer_handshakes() const { return {&budget_, 1, peer_connections_}; }
  [[nodiscard]] DescriptorShare client_handshakes() const { return {&budget_, 1}; }
  [[nodiscard]] DescriptorShare client_connections() const { return {&budget_, 5}; }
  [[nodiscard]] DescriptorShare monitors() const { return {&budget_, 1}; }

 private:
  // The journal, the event loops, the listening sockets, and the files that a compaction or a
  // transfer of state opens beyond the store's limit.
  static constexpr std::size_t kOthers = 56;

  const std::size_t peer_connections_;
  const DescriptorBudget budget_;
};

}  // namespace fnf
