#pragma once

#include <optional>

#include "cluster/description.h"
#include "node/node_log.h"
#include "node/revoked_keys.h"
#include "node/telemetry.h"

namespace fnf {

// Warns the operator of authorized client keys that should be revoked: those that a restored backup
// has brought back, and invalid ones, which release 1 accepted. One thread uses it at a time.
class KeyWatch {
 public:
  // Keeps its record in `home`, the replica's own folder. If that is empty, it keeps no file.
  KeyWatch(const ClusterDescription& cluster, const std::filesystem::path& home, NodeLog& log,
           Telemetry& telemetry);

  // Call this regularly. A failure to write the record is logged, and never stops the replica.
  void check(const ReplicaStatus& status);

 private:
  void warn_of_invalid_keys(const ReplicaStatus& status);

  NodeLog& log_;
  Telemetry& telemetry_;
  RevokedKeys revoked_;
  std::optional<std::uint64_t> checked_changes_;
};

}  // namespace fnf
