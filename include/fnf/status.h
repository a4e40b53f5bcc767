#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fnf/cluster.h"

namespace fnf {

// A replica's role as a leader in one epoch. An epoch is a period with a fixed assignment of
// buckets to leaders, like a view in PBFT.
struct LeaderStatus {
  std::uint32_t buckets = 0;  // How many buckets it leads.
  std::uint64_t quota = 0;    // How many batches it may propose in the epoch.
  bool benched = false;       // Whether it is suspended as a leader.
};

// How a leader compares with its peers.
struct LeaderSpeed {
  // How long clients say that their requests have lately waited for it. 0 if none has said so.
  std::chrono::microseconds wait{};
  // Why it leads less, or soon will: "silent", "late", "waits", "cuts", "stalls" or "far". Empty if
  // there is no complaint. A later release may give other reasons.
  std::string complaint;
};

// A replica is fetching its peers' state, because they no longer keep the requests that it missed.
struct TransferStatus {
  std::uint64_t epoch = 0;  // The replica is fetching the state at the start of this epoch.
  std::uint64_t received_bytes = 0;
  std::uint64_t total_bytes = 0;  // 0 until f+1 peers have vouched for the same state.
};

// What one replica reports about itself. A faulty replica can report anything.
struct ReplicaStatus {
  std::uint32_t id = 0;
  bool reachable = false;
  std::string error;  // The reason, if the replica is unreachable.
  std::string metrics_url;

  std::uint64_t epoch = 0;
  std::uint32_t primary = 0;
  // Its own role. For an unreachable replica, this comes from the replica in the latest epoch.
  LeaderStatus standing;
  std::vector<LeaderStatus> leaders;  // Every replica's role, as this replica sees it.

  std::uint64_t led_requests = 0;  // Committed under its leadership since it started.
  std::uint64_t executed_requests = 0;
  std::string state_digest;  // In hex: a running hash of each bucket's requests and results.
  std::uint64_t executed_epoch = 0;  // The epoch that its execution has reached.
  // How long the last epoch change took: from the replica's last vote in the old epoch until it
  // could execute requests of the new one.
  std::chrono::microseconds epoch_change{};

  // The replica has lost its journal (write-ahead log), and does not vote until the others readmit
  // it.
  bool forgotten = false;
  std::optional<TransferStatus> transfer;
  // Counts of rejected input, by reason. A later release may give other reasons.
  std::map<std::string, std::uint64_t> rejects;

  std::uint64_t key_changes = 0;     // How many changes of the clients' keys have taken effect.
  std::vector<std::string> clients;  // The 32-byte keys that are authorized now.
  std::string trouble;               // Why the replica is unhealthy. Empty if it is healthy.

  std::string version;  // The release of fnf that it runs, such as "0.2.0".
  // What the cluster has agreed to run in `epoch`.
  std::uint32_t protocol_level = 1;
  std::uint32_t app_version = 1;
  // The highest that this replica offers to run. The cluster upgrades to what all replicas offer.
  std::uint32_t protocol_level_offered = 1;
  std::uint32_t app_version_offered = 1;

  LeaderSpeed speed;  // Its own. The complaint is the one that most of its peers have.
  std::vector<LeaderSpeed> speeds;  // Every replica's, as this replica sees it.
};

// Asks every replica at once, and returns one entry for each, in order of id, within `timeout`.
// It needs no client key, and is thread-safe. A replica that does not answer is not an error.
[[nodiscard]] std::vector<ReplicaStatus> query_status(const Cluster& cluster,
                                                      std::chrono::milliseconds timeout);

}  // namespace fnf
