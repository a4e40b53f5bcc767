#pragma once

#include "engine/status_board.h"
#include "node/telemetry.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Everything that is known of a running replica at one moment. Both /health and /metrics are
// computed from it.
struct HealthCheck {
  const Membership& members;
  Instant now;
  ReplicaStatus status;
  Measures measures;
  Telemetry::Readings readings;
  std::array<std::size_t, kStages.size()> waiting{};

  // How many epochs our execution is behind the latest epoch that we, or f+1 peers, have reached.
  [[nodiscard]] std::uint64_t epochs_behind() const;
  // The reason why the replica is unhealthy, or an empty string if it is healthy.
  [[nodiscard]] std::string trouble() const;
};

// The metrics, in Prometheus's text format.
std::string metrics_text(const HealthCheck& health_check);

}  // namespace fnf
