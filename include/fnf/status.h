#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fnf/cluster.h"

namespace fnf {

// A replica's standing as a leader, in one epoch.
struct LeaderStatus {
  std::uint32_t buckets = 0;  // How many it leads.
  std::uint64_t quota = 0;    // Batches that it may lead.
  bool benched = false;
};

// A replica is fetching its peers' state, because they no longer keep the requests that it missed.
struct TransferStatus {
  std::uint64_t epoch = 0;  // The state is the one with which this epoch began.
  std::uint64_t received_bytes = 0;
  std::uint64_t total_bytes = 0;  // 0 until f+1 peers have vouched for the same state.
};

// What one replica says of itself. A faulty replica can say anything.
struct ReplicaStatus {
  std::uint32_t id = 0;
  bool reachable = false;
  std::string error;  // Why not, if it is unreachable.
  std::string metrics_url;

  std::uint64_t epoch = 0;
  std::uint32_t primary = 0;
  // Its own standing. If it is unreachable, as the replica in the latest epoch sees it.
  LeaderStatus standing;
  std::vector<LeaderStatus> leaders;  // Every replica's standing, as this one sees it.

  std::uint64_t led_requests = 0;  // Committed under its leadership since it started.
  std::uint64_t executed_requests = 0;
  std::string state_digest;  // In hex: a running hash of each bucket's requests and results.
  std::uint64_t executed_epoch = 0;  // The epoch that its execution has reached.
  // How long the last one took, from its last vote in an epoch until it could execute the next.
  std::chrono::microseconds epoch_change{};

  // It has lost its journal, and does not vote until the others readmit it.
  bool forgotten = false;
  std::optional<TransferStatus> transfer;
  // Input it has turned away, by reason. A later release may give other reasons.
  std::map<std::string, std::uint64_t> rejects;

  std::uint64_t key_changes = 0;     // How many changes of the clients' keys have taken effect.
  std::vector<std::string> clients;  // The 32-byte keys that are authorized now.
  std::string trouble;               // Why it cannot do its part, in words. Empty if it can.

  std::string version;  // The release of fnf that it runs, such as "0.2.0".
  // What the cluster has agreed to run in `epoch`.
  std::uint32_t protocol_level = 1;
  std::uint32_t app_version = 1;
  // The highest that this replica offers to run. The cluster rises to what all replicas offer.
  std::uint32_t protocol_level_offered = 1;
  std::uint32_t app_version_offered = 1;
};

// Asks every replica at once, and returns one entry for each, in order of id, within `timeout`.
// Needs no client key. Thread-safe.
[[nodiscard]] std::vector<ReplicaStatus> query_status(const Cluster& cluster,
                                                      std::chrono::milliseconds timeout);

}  // namespace fnf
