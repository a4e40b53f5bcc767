#pragma once

#include <optional>

#include "cluster/description.h"
#include "node/node_log.h"
#include "node/revoked_keys.h"
#include "node/telemetry.h"

namespace fnf {

// Tells the operator of authorized client keys that should be revoked: those that a restored backup
// has brought back, and invalid ones, which release 1 let in. For one thread at a time.
class KeyWatch {
 public:
  KeyWatch(const Cluster& cluster, ReplicaId self, NodeLog& log, Telemetry& telemetry);

  // Call it often. A failure of its file is logged, and never stops the replica.
  void check(const ReplicaStatus& status);

 private:
  void warn_of_invalid_keys(const ReplicaStatus& status);

  NodeLog& log_;
  Telemetry& telemetry_;
  RevokedKeys revoked_;
  std::optional<std::uint64_t> checked_changes_;
};

}  // namespace fnf
