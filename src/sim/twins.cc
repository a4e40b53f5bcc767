#include "sim/twins.h"

#include "protocol/messages/wire.h"

namespace fnf::sim {

class Twins::SecondWire final : public Wire {
 public:
  SecondWire(Twins& twins, Testbed& testbed) : twins_(twins), testbed_(testbed) {}

  void send_to_peer(PeerFrame frame) override { twins_.send_from_second(frame); }
  void send_to_client(ClientId id, SharedBytes frame) override {
    testbed_.send_to_client(id, std::move(frame));
  }

  // Only the first engine opens and closes connections.
  std::optional<ClientId> connect(std::uint32_t /*client*/, ReplicaId /*replica*/) override {
    return std::nullopt;
  }
  void send_to_replica(ClientId /*connection*/, SharedBytes /*frame*/) override {}
  void hang_up(ClientId /*connection*/) override {}
  void hang_up_all(ReplicaId /*replica*/) override {}

 private:
  Twins& twins_;
  Testbed& testbed_;
};

Twins::Twins() = default;
Twins::~Twins() = default;

void Twins::start(World& world, Testbed& testbed) {
  world_ = &world;
  testbed_ = &testbed;
  random_ = world.random.fork();
  wire_ = std::make_unique<SecondWire>(*this, testbed);
  for (const ReplicaId id : world.scenario.faulty) seconds_.try_emplace(id, world, *wire_, id);
  regroup();
}

void Twins::regroup() {
  const Duration timeout = world_->members().progress_timeout();
  const Instant end = world_->timeline.now() + random_.between(timeout / 10, 2 * timeout);
  world_->timeline.at(end, [this] { regroup(); });

  const std::vector<ReplicaId>& correct = testbed_->correct_ids();
  second_side_.clear();
  for (const ReplicaId id : correct) {
    if (random_.percent(50)) second_side_.insert(id);
  }
  if (!partitions_ || random_.percent(30)) return;
  for (const ReplicaId from : correct) {
    for (const ReplicaId to : correct) {
      if (second_side_.contains(from) == second_side_.contains(to)) continue;
      testbed_->network().impair(Endpoint::of(from), Endpoint::of(to), Impairment::cut, 100, end);
    }
  }
}

void Twins::intercept(PeerFrame frame, const Transmit& transmit) {
  if (!seconds_.contains(frame.from) || !second_side_.contains(frame.to))
    transmit(std::move(frame));
}

void Twins::send_from_second(const PeerFrame& frame) {
  if (const auto twin = seconds_.find(frame.to); twin != seconds_.end()) {
    twin->second.on_peer_frame(frame.from, frame.traffic, frame.bytes);
  } else if (second_side_.contains(frame.to)) {
    ++attacks_fired_;
    testbed_->transmit(frame);
  }
}

bool Twins::admit(const PeerFrame& frame) {
  if (!second_side_.contains(frame.from)) return true;
  seconds_.at(frame.to).on_peer_frame(frame.from, frame.traffic, frame.bytes);
  return false;
}

// Each request goes to only one of the twins, so that their batches differ.
bool Twins::admit(const Connection& connection, const SharedBytes& frame) {
  ReplicaHost& second = seconds_.at(connection.replica);
  if (opened_.insert(connection.id).second) {
    second.on_client_opened(connection.id, world_->keys.client_key(connection.client).public_key());
  }
  const std::optional<ClientMessage> message = decode_client_message(frame.view());
  const bool submits = message && std::holds_alternative<Submit>(*message);
  if (submits && random_.percent(50)) return true;
  second.on_client_frame(connection.id, frame);
  return !submits;
}

}  // namespace fnf::sim
