#include "node/ports.h"

#include "cluster/membership.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

net::Mesh::Options mesh_options(const ClusterDescription& cluster, const Address& listen,
                                const Membership& members, ReplicaId self,
                                const ReplicaDescriptors& descriptors) {
  const FrameLimits frames = frame_limits(members);
  net::Mesh::Options options;
  options.self = self;
  options.listen = listen;
  options.handshakes_share = descriptors.peer_handshakes();
  for (const ReplicaDescription& replica : cluster.replicas) {
    options.members.push_back({replica.peer_address, replica.key});
  }
  // Frames for an absent peer are dropped. Otherwise that peer would have to read a long backlog on
  // its return, and charge it to our rate limit, before it saw anything current.
  const Duration stall_timeout = members.timeouts().peer_absent;
  options.control = {frames.control_bytes, unprocessed_bytes_max(Traffic::control),
                     std::max(2 * kMiB, 4 * frames.control_bytes), stall_timeout};
  options.bulk = {frames.bulk_bytes, unprocessed_bytes_max(Traffic::bulk),
                  std::max(16 * kMiB, 6 * frames.bulk_bytes), stall_timeout};
  Greeting greeting = greeting_of(members);
  greeting.protocol_level = kProtocolLevel;
  options.greeting = encode(greeting);
  return options;
}

net::Server::Admission admission_for(const Membership& members, bool authorized) {
  // An unauthorized client may only ask for the status, submit a change of client keys, and be told
  // why it is refused.
  if (!authorized) return {{8 * kKiB, 8 * kKiB, 64 * kKiB}, std::chrono::seconds(5)};
  const FrameLimits frames = frame_limits(members);
  return {{frames.from_client_bytes, 4 * kMiB, std::max(32 * kMiB, 2 * frames.to_client_bytes)},
          std::nullopt};
}

net::Server::Options server_options(const Address& listen, const Membership& members,
                                    const ReplicaDescriptors& descriptors) {
  const FrameLimits frames = frame_limits(members);
  net::Server::Options options{listen};
  options.connections_share = descriptors.client_connections();
  options.handshakes_share = descriptors.client_handshakes();
  options.key_buffered_bytes_max = std::max(
      options.key_buffered_bytes_max, 4 * (frames.to_client_bytes + frames.from_client_bytes));
  return options;
}

std::string replica_name(ReplicaId id) { return "replica " + std::to_string(raw(id)); }

}  // namespace

Ports::Ports(net::Loop& loop, const ClusterDescription& cluster, const LocalSettings& local,
             const Membership& members, ReplicaId self, const SigningKey& key, Engine& engine,
             Intake& intake, NodeLog& log, Telemetry& telemetry,
             const ReplicaDescriptors& descriptors)
    : members_(members),
      engine_(engine),
      intake_(intake),
      log_(log),
      telemetry_(telemetry),
      level_(engine.status().read().protocol_level),
      identity_(key),
      mesh_(loop, identity_, mesh_options(cluster, local.peer_listen, members, self, descriptors),
            peer_handlers()),
      server_(loop, identity_, server_options(local.client_listen, members, descriptors),
              client_handlers()) {}

std::optional<std::string> Ports::objection_to(const Greeting& ours, ByteView theirs) const {
  const std::optional<Greeting> greeting = decode_greeting(theirs);
  if (!greeting) return "its greeting is malformed";
  if (std::optional<std::string> reason = disagreement(ours, *greeting)) return reason;
  if (greeting->protocol_level >= level_) return std::nullopt;
  return "the cluster runs protocol level " + std::to_string(level_) +
         ", and its program supports only level " + std::to_string(greeting->protocol_level) +
         ": its operator must upgrade it";
}

void Ports::require_level(std::uint32_t level) {
  level_ = level;
  mesh_.check_greetings_again();
}

net::Mesh::Handlers Ports::peer_handlers() {
  net::Mesh::Handlers handlers;
  handlers.check_greeting = [this, ours = greeting_of(members_)](ReplicaId /*peer*/,
                                                                 ByteView bytes) {
    return objection_to(ours, bytes);
  };
  handlers.frames = [this](ReplicaId peer, net::Channel /*channel*/,
                           std::vector<net::Frame> frames) {
    for (net::Frame& frame : frames)
      intake_.on_peer_frame(peer, frame.bytes, std::move(frame.permit));
  };
  handlers.up = [this](ReplicaId peer) { telemetry_.on_link(peer, {}); };
  handlers.down = [this](ReplicaId peer, const std::string& reason) {
    engine_.on_peer_lost(peer);
    telemetry_.on_link(peer, reason);
    log_.warn("lost " + replica_name(peer), "lost " + replica_name(peer) + ": " + reason);
  };
  handlers.fault = [this](net::Fault fault, std::optional<ReplicaId> peer,
                          const std::string& detail) {
    if (peer && fault != net::Fault::send_overflow) telemetry_.on_link(*peer, detail);
    on_fault(fault, peer, "the replicas' port", detail);
  };
  return handlers;
}

net::Server::Handlers Ports::client_handlers() {
  net::Server::Handlers handlers;
  handlers.opened = [this](net::ConnectionId id, const PublicKey& key) {
    return admission_for(members_, engine_.on_client_opened(ClientId{raw(id)}, key));
  };
  handlers.frames = [this](net::ConnectionId id, const std::vector<net::Frame>& frames) {
    for (const net::Frame& frame : frames) {
      intake_.on_client_frame(ClientId{raw(id)}, frame.bytes, frame.permit);
    }
  };
  handlers.closed = [this](net::ConnectionId id) { engine_.on_client_closed(ClientId{raw(id)}); };
  handlers.fault = [this](net::Fault fault, const std::string& detail) {
    on_fault(fault, std::nullopt, "the clients' port", detail);
  };
  return handlers;
}

void Ports::on_fault(net::Fault fault, std::optional<ReplicaId> peer, const char* port,
                     const std::string& detail) {
  const std::string_view reason = net::name(fault);
  const std::pair blame(reason, peer.value_or(ReplicaId{}));
  engine_.status().count_rejects({&reason, 1}, {&blame, peer ? 1U : 0U});
  const std::string kind = (peer ? replica_name(*peer) : port) + ": " + std::string(reason);
  log_.warn(kind, kind + ": " + detail);
}

void Ports::send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  mesh_.send(to, traffic == Traffic::bulk ? net::Channel::bulk : net::Channel::control,
             std::move(frame));
}

void Ports::send(ClientId to, SharedBytes frame) {
  server_.send(net::ConnectionId{raw(to)}, std::move(frame));
}

void Ports::close(ClientId client) { server_.close(net::ConnectionId{raw(client)}); }

}  // namespace fnf
