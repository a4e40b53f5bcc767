#pragma once

#include <optional>
#include <vector>

#include "client/client_core.h"
#include "cluster/membership.h"
#include "sim/costs.h"
#include "sim/counter_application.h"
#include "sim/wire.h"
#include "sim/world.h"

namespace fnf::sim {

// Runs a ClientCore in the simulator, with simulated connections and the virtual clock. A client's
// own work takes no virtual time.
class ClientHost {
 public:
  ClientHost(World& world, Wire& wire, std::uint32_t index)
      : world_(world),
        wire_(wire),
        index_(index),
        random_(world.random.fork()),
        certificates_(world.keys.certificates(std::nullopt)),
        core_({world.members(), greeting_of(world.members()), application_, world.keys.signatures(),
               *certificates_, world.keys.client_key(index), random_.bytes<16>()}),
        connections_(world.members().size()) {
    world.timeline.after({}, [this] { tick(); });
  }

  void submit(Call call) {
    core_.submit(std::move(call));
    schedule_work();
  }

  void on_frame(const Connection& connection, ByteView frame) {
    if (connection_to(connection.replica) != connection.id) return;
    core_.on_frame(world_.timeline.now(), connection.replica, frame);
    schedule_work();
  }

  void on_closed(const Connection& connection) {
    if (connection_to(connection.replica) != connection.id) return;
    connections_[raw(connection.replica)].reset();
    core_.on_disconnected(connection.replica, "the connection broke");
  }

  [[nodiscard]] std::optional<ClientId> connection_to(ReplicaId replica) const {
    return connections_[raw(replica)];
  }

 private:
  // Ticks come less often when the timeouts are very long. Otherwise simulating one timeout would
  // take too much real time.
  void tick() {
    dial();
    schedule_work();
    const Duration interval =
        std::max(ClientCore::kTickInterval, world_.members().progress_timeout() / 100);
    world_.timeline.after(interval, [this] { tick(); });
  }

  void dial() {
    for (std::uint32_t id = 0; id < connections_.size(); ++id) {
      if (connections_[id]) continue;
      connections_[id] = wire_.connect(index_, ReplicaId{id});
      if (connections_[id]) core_.on_connected(ReplicaId{id});
    }
  }

  void schedule_work() {
    if (std::exchange(work_scheduled_, true)) return;
    world_.timeline.after(random_.up_to(cost::kWakeMax), [this] {
      work_scheduled_ = false;
      work();
    });
  }

  void work() {
    ClientEffects effects = core_.take_effects(world_.timeline.now());
    for (auto& [to, frame] : effects.frames) {
      if (const auto connection = connection_to(to)) {
        wire_.send_to_replica(*connection, std::move(frame));
      }
    }
    for (Completion& completion : effects.completions)
      completion.done(std::move(completion.result));
  }

  World& world_;
  Wire& wire_;
  const std::uint32_t index_;
  Random random_;
  CounterApplication application_;
  std::unique_ptr<CertificateScheme> certificates_;
  ClientCore core_;
  std::vector<std::optional<ClientId>> connections_;  // By replica.
  bool work_scheduled_ = false;
};

}  // namespace fnf::sim
