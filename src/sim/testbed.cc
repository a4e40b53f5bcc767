#include "sim/testbed.h"

#include "protocol/messages/wire.h"
#include "sim/authenticators.h"

namespace fnf::sim {

Testbed::Testbed(World& world, Adversary& adversary) : world_(world), adversary_(adversary) {
  for (std::uint32_t id = 0; id < world.scenario.replicas; ++id) {
    replica_ids_.push_back(ReplicaId{id});
    if (!world.scenario.is_faulty(ReplicaId{id})) correct_ids_.push_back(ReplicaId{id});
    replicas_.emplace_back(world, *this, ReplicaId{id});
  }
  for (std::uint32_t index = 0; index < world.scenario.load.clients; ++index) {
    clients_.emplace_back(world, *this, index);
  }
}

void Testbed::send_to_peer(PeerFrame frame) {
  adversary_.intercept(std::move(frame), [this](const PeerFrame& out) { transmit(out); });
}

void Testbed::transmit(const PeerFrame& frame) {
  if (frame.bytes != last_frame_) {
    last_frame_ = frame.bytes;
    last_message_ = decode_message(frame.bytes.view());
  }
  const Endpoint from = Endpoint::of(frame.from);
  const Endpoint to = Endpoint::of(frame.to);
  const std::uint64_t authenticators = last_message_ ? count_authenticators(*last_message_) : 0;
  network_.send(from, to, frame.traffic, frame.bytes.size(),
                [this, from, to, frame, authenticators] {
                  if (replica(frame.to).crashed()) return;
                  world_.observers.tell(&Observer::on_delivered, from, to, frame.bytes.view());
                  world_.observers.tell(&Observer::on_authenticators, authenticators);
                  if (world_.scenario.is_faulty(frame.to) && !adversary_.admit(frame)) return;
                  replica(frame.to).on_peer_frame(frame.from, frame.traffic, frame.bytes);
                });
  // Last, so that a fault aimed at this message spares this copy and hits the rest of a broadcast.
  if (last_message_)
    world_.observers_of(frame.from).tell(&Observer::on_sent, frame.from, frame.to, *last_message_);
}

std::optional<ClientId> Testbed::connect(std::uint32_t client, ReplicaId to) {
  if (replica(to).crashed() || !network_.connects(Endpoint::of_client(client), Endpoint::of(to))) {
    return std::nullopt;
  }
  return open(client, to, world_.keys.client_key(client).public_key());
}

ClientId Testbed::open(std::uint32_t client, ReplicaId to, const PublicKey& key) {
  const ClientId id{connections_.size()};
  connections_.push_back({id, client, to});
  replica(to).on_client_opened(id, key);
  return id;
}

void Testbed::send_to_replica(ClientId id, SharedBytes frame) {
  const Connection connection = connections_[raw(id)];
  const Endpoint from = Endpoint::of_client(connection.client);
  const Endpoint to = Endpoint::of(connection.replica);
  const std::size_t bytes = frame.size();
  network_.send(
      from, to, Traffic::bulk, bytes, [this, from, to, connection, frame = std::move(frame)] {
        if (replica(connection.replica).crashed()) return hang_up(connection.id);
        world_.observers.tell(&Observer::on_delivered, from, to, frame.view());
        world_.observers.tell(&Observer::on_authenticators, count_authenticators(frame.view()));
        if (world_.scenario.is_faulty(connection.replica) && !adversary_.admit(connection, frame))
          return;
        replica(connection.replica).on_client_frame(connection.id, frame);
      });
}

void Testbed::send_to_client(ClientId id, SharedBytes frame) {
  const Connection connection = connections_[raw(id)];
  if (connection.client == kDeaf) return;
  if (world_.scenario.is_faulty(connection.replica))
    frame = adversary_.answer(connection.replica, std::move(frame));
  const Endpoint from = Endpoint::of(connection.replica);
  const Endpoint to = Endpoint::of_client(connection.client);
  const std::size_t bytes = frame.size();
  network_.send(from, to, Traffic::bulk, bytes,
                [this, from, to, connection, frame = std::move(frame)] {
                  world_.observers.tell(&Observer::on_delivered, from, to, frame.view());
                  client(connection.client).on_frame(connection, frame.view());
                });
}

void Testbed::hang_up_all(ReplicaId replica) {
  for (const ReplicaId peer : replica_ids_) {
    if (peer != replica) replicas_[raw(peer)].on_peer_lost(replica);
  }
  for (const ClientHost& each : clients_) {
    if (const std::optional<ClientId> id = each.connection_to(replica)) hang_up(*id);
  }
}

// The replica may notice only after the client has come back on a new connection.
void Testbed::hang_up(ClientId id) {
  const Connection connection = connections_[raw(id)];
  if (connection.client == kDeaf) return;
  world_.timeline.after(random_.up_to(ClientCore::kTickInterval),
                        [this, connection] { client(connection.client).on_closed(connection); });
  world_.timeline.after(random_.up_to(2 * ClientCore::kTickInterval), [this, connection] {
    replica(connection.replica).on_client_closed(connection.id);
  });
}

}  // namespace fnf::sim
