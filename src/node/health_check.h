#pragma once

#include "engine/status_board.h"
#include "node/telemetry.h"
#include "protocol/messages/membership.h"

namespace fnf {

// All that is known of a running replica, at one moment.
struct HealthCheck {
  const Membership& members;
  Instant now;
  ReplicaStatus status;
  Measures measures;
  Telemetry::Readings readings;
  std::array<std::size_t, kStages.size()> waiting{};

  // In epochs: what f+1 peers are ahead, and what it has yet to execute.
  [[nodiscard]] std::uint64_t epochs_behind() const;
  // Why the replica cannot do its part. Empty if it can.
  [[nodiscard]] std::string trouble() const;
};

// In Prometheus's text format.
std::string metrics_text(const HealthCheck& health_check);

}  // namespace fnf
