#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "sim/adversary.h"
#include "sim/client_host.h"
#include "sim/network.h"
#include "sim/replica_host.h"

namespace fnf::sim {

// The replicas and clients, joined by the network.
class Testbed final : public Wire {
 public:
  Testbed(World& world, Adversary& adversary);

  [[nodiscard]] ReplicaHost& replica(ReplicaId id) { return replicas_[raw(id)]; }
  [[nodiscard]] ClientHost& client(std::uint32_t index) { return clients_[index]; }
  [[nodiscard]] Network& network() { return network_; }
  [[nodiscard]] const std::vector<ReplicaId>& replica_ids() const { return replica_ids_; }

  [[nodiscard]] const std::vector<ReplicaId>& correct_ids() const { return correct_ids_; }

  // Past the adversary.
  void transmit(const PeerFrame& frame);
  // For a client that calls the replica's host by itself. Whatever is sent to it is dropped.
  ClientId connect_deaf(ReplicaId to, const PublicKey& key) { return open(kDeaf, to, key); }

  void send_to_peer(PeerFrame frame) override;
  std::optional<ClientId> connect(std::uint32_t client, ReplicaId to) override;
  void send_to_replica(ClientId id, SharedBytes frame) override;
  void send_to_client(ClientId id, SharedBytes frame) override;
  void hang_up(ClientId id) override;
  void hang_up_all(ReplicaId replica) override;

 private:
  static constexpr std::uint32_t kDeaf = UINT32_MAX;

  ClientId open(std::uint32_t client, ReplicaId to, const PublicKey& key);

  World& world_;
  Adversary& adversary_;
  Random random_ = world_.random.fork();
  Network network_{world_.scenario, world_.timeline, world_.random.fork()};
  std::vector<ReplicaId> replica_ids_;
  std::vector<ReplicaId> correct_ids_;
  std::deque<ReplicaHost> replicas_;
  std::deque<ClientHost> clients_;
  std::vector<Connection> connections_;  // By ClientId, closed ones included.

  // Kept so that a broadcast is decoded once.
  SharedBytes last_frame_;
  std::optional<Message> last_message_;
};

}  // namespace fnf::sim
