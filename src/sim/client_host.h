#pragma once

#include <optional>
#include <vector>

#include "client/client_core.h"
#include "sim/counter_application.h"
#include "sim/wire.h"
#include "sim/world.h"

namespace fnf::sim {

// Runs a ClientCore in the simulator, with simulated connections and the virtual clock. A client's
// own work takes no virtual time.
class ClientHost {
 public:
  ClientHost(World& world, Wire& wire, std::uint32_t index);

  void submit(Call call);
  void on_frame(const Connection& connection, ByteView frame);
  void on_closed(const Connection& connection);

  [[nodiscard]] std::optional<ClientId> connection_to(ReplicaId replica) const {
    return connections_[raw(replica)];
  }

 private:
  void tick();
  void dial();
  void schedule_work();
  void work();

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
