#pragma once

#include <optional>

#include "engine/host.h"

namespace fnf::sim {

// A frame on its way from one replica to another.
struct PeerFrame {
  ReplicaId from{};
  ReplicaId to{};
  Traffic traffic{};
  SharedBytes bytes;
};

// One connection between a client and a replica.
struct Connection {
  ClientId id{};
  std::uint32_t client = 0;
  ReplicaId replica{};
};

// How simulated replicas and clients reach each other.
class Wire {
 public:
  virtual ~Wire() = default;

  virtual void send_to_peer(PeerFrame frame) = 0;

  // Returns nothing if the replica is down or cut off.
  virtual std::optional<ClientId> connect(std::uint32_t client, ReplicaId replica) = 0;
  virtual void send_to_replica(ClientId connection, SharedBytes frame) = 0;
  virtual void send_to_client(ClientId connection, SharedBytes frame) = 0;
  // Closes a connection. Each end learns of that after its own delay.
  virtual void hang_up(ClientId connection) = 0;
  virtual void hang_up_all(ReplicaId replica) = 0;
};

}  // namespace fnf::sim
