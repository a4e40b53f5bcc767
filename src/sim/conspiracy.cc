#include "sim/conspiracy.h"

#include "cluster/membership.h"
#include "protocol/messages/wire.h"

namespace fnf::sim {

class Conspiracy::Member final : public Hands {
 public:
  Member(Plot& plot, ReplicaId id, Testbed& testbed) : traitor(plot, id, *this), testbed_(testbed) {
    testbed.replica(id).watch([this](const Event& event, const Configuration& configuration) {
      if (event.kind == EventKind::epoch_entered) traitor.configuration = configuration;
      traitor.on_event(event);
    });
  }

  Instant now() override { return testbed_.replica(traitor.self).now(); }

  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override {
    testbed_.transmit({traitor.self, to, traffic, std::move(frame)});
  }

  bool has_room(ReplicaId to, Traffic traffic) override {
    const ReplicaHost& receiver = testbed_.replica(to);
    return !receiver.crashed() && !receiver.backed_up(traitor.self, traffic) &&
           testbed_.network().has_room(traitor.self, to,
                                       Traitor::tick_interval(traitor.plot.members));
  }

  void feed(ReplicaId from, SharedBytes frame) override {
    testbed_.replica(traitor.self).feed(from, std::move(frame));
  }

  // Opens a new connection in each epoch, because a restart may have closed the previous one.
  void submit(Epoch epoch, SharedBytes bundle) override {
    if (junk_ended) return;
    ReplicaHost& own = testbed_.replica(traitor.self);
    if (std::exchange(connected_in_, epoch) != epoch) {
      connection_ = testbed_.connect_deaf(traitor.self, traitor.plot.client());
      own.on_client_frame(connection_,
                          encode(ClientMessage(Hello{greeting_of(traitor.plot.members), {}})));
    }
    own.on_client_frame(connection_,
                        encode(ClientMessage(Submit{epoch, false, {std::move(bundle)}})));
  }

  void slow_down(std::uint32_t factor, Instant end) {
    testbed_.replica(traitor.self).processor().slow_down(factor, end);
    if (factor > 1) traitor.fire();
  }

  Traitor traitor;
  const Conduct* conduct = nullptr;
  Instant next_change;
  bool junk_ended = false;

 private:
  Testbed& testbed_;
  Epoch connected_in_{};
  ClientId connection_{};
};

Conspiracy::Conspiracy(const Conduct* conduct) : conduct_(conduct) {}
Conspiracy::~Conspiracy() = default;

void Conspiracy::start(World& world, Testbed& testbed) {
  std::map<ReplicaId, Plot::Secrets> secrets;
  for (const ReplicaId id : world.scenario.faulty) {
    secrets.emplace(id, Plot::Secrets{world.keys.replica_key(id), world.keys.certificates(id)});
  }
  Plot& plot = plot_.emplace(world.members(), world.keys.signatures(), std::move(secrets),
                             world.keys.faulty_client_key(), world.random.fork());
  for (const ReplicaId id : plot.faulty) members_[id] = std::make_unique<Member>(plot, id, testbed);
  client_.emplace(plot, testbed, greeting_of(world.members()));
  tick(world);
}

void Conspiracy::tick(World& world) {
  const Duration interval = Traitor::tick_interval(world.members());
  world.timeline.after(interval, [this, &world] { tick(world); });
  for (const auto& [id, member] : members_) {
    Traitor& traitor = member->traitor;
    if (member->conduct == nullptr ||
        (conduct_ == nullptr && world.timeline.now() >= member->next_change)) {
      const std::span<const Conduct> all = all_conducts();
      member->conduct =
          conduct_ != nullptr ? conduct_ : &all[traitor.plot.random.below(all.size())];
      member->conduct->teach(traitor);
      member->next_change = world.timeline.now() + traitor.plot.random.up_to(4 * traitor.timeout());
    }
    if (const std::optional<std::uint32_t> slowdown = member->conduct->slowdown)
      member->slow_down(*slowdown, world.timeline.now() + 2 * interval);
    traitor.on_tick();
  }
  for (const auto& [id, member] : members_) {
    if (client_ && member->conduct->name == "bad-client")
      return client_->act(member->traitor.configuration, interval);
  }
}

void Conspiracy::end_junk() {
  for (const auto& [id, member] : members_) member->junk_ended = true;
}

void Conspiracy::intercept(PeerFrame frame, const Transmit& transmit) {
  const auto member = members_.find(frame.from);
  if (member == members_.end()) return transmit(std::move(frame));
  member->second->traitor.on_send(frame.to, frame.traffic, std::move(frame.bytes));
}

bool Conspiracy::admit(const PeerFrame& frame) {
  return members_.at(frame.to)->traitor.on_receive(frame.from, frame.bytes.view());
}

bool Conspiracy::admit(const Connection& connection, const SharedBytes& frame) {
  return members_.at(connection.replica)->traitor.on_client_frame(frame.view());
}

SharedBytes Conspiracy::answer(ReplicaId from, SharedBytes frame) {
  return members_.at(from)->traitor.on_answer(std::move(frame));
}

}  // namespace fnf::sim
