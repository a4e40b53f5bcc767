#pragma once

#include <atomic>

#include "cluster/description.h"
#include "cluster/local_settings.h"
#include "engine/engine.h"
#include "net/identity.h"
#include "net/loop.h"
#include "net/mesh.h"
#include "net/server.h"
#include "node/node_log.h"
#include "node/replica_descriptors.h"
#include "node/telemetry.h"

namespace fnf {

// Receives the frames that arrive on the ports. Its methods run on the event loop.
class Intake {
 public:
  virtual ~Intake() = default;

  virtual void on_peer_frame(ReplicaId from, ByteView frame, Permit permit) = 0;
  virtual void on_client_frame(ClientId from, ByteView frame, const Permit& permit) = 0;
};

// A replica's two TLS ports, one for its peers and one for clients, with their limits. Frames go to
// the Intake. The engine is told when a client connects, and when a connection ends.
class Ports {
 public:
  // Binds both ports. Nothing arrives until the loop starts.
  Ports(net::Loop& loop, const ClusterDescription& cluster, const LocalSettings& local,
        const Membership& members, ReplicaId self, const SigningKey& key, Engine& engine,
        Intake& intake, NodeLog& log, Telemetry& telemetry, const ReplicaDescriptors& descriptors);

  // Thread-safe.
  void send(ReplicaId to, Traffic traffic, SharedBytes frame);
  void send(ClientId to, SharedBytes frame);
  void close(ClientId client);
  // From now on, peers whose program cannot run this protocol level are refused (rule N5).
  void require_level(std::uint32_t level);

 private:
  [[nodiscard]] std::optional<std::string> objection_to(const Greeting& ours,
                                                        ByteView theirs) const;
  net::Mesh::Handlers peer_handlers();
  net::Server::Handlers client_handlers();
  void on_fault(net::Fault fault, std::optional<ReplicaId> peer, const char* port,
                const std::string& detail);

  const Membership& members_;
  Engine& engine_;
  Intake& intake_;
  NodeLog& log_;
  Telemetry& telemetry_;
  std::atomic<std::uint32_t> level_;
  net::Identity identity_;
  net::Mesh mesh_;
  net::Server server_;
};

}  // namespace fnf
