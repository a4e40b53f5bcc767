#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "base/ids.h"
#include "base/instant.h"
#include "base/settings.h"
#include "base/versions.h"
#include "fnf/cluster.h"
#include "protocol/policy_maker.h"

namespace fnf::sim {

class Guest;

struct NetworkShape {
  Duration delay = std::chrono::microseconds(200);
  Duration jitter = std::chrono::microseconds(100);
  std::uint64_t megabits_per_second = 1000;  // Of each replica's link, in each direction.
  // A replica that is this much further from everyone, one way.
  std::optional<std::pair<ReplicaId, Duration>> far{};
};

// Users take the buckets in turn, unless they roam. Each sends its bucket a burst through some
// client, waits for all the answers, thinks, and starts again.
struct LoadShape {
  std::uint32_t clients = 3;
  std::uint32_t users_per_bucket = 1;
  std::optional<std::uint32_t> users{};  // In all, in place of that.
  std::uint32_t burst_min = 1;
  std::uint32_t burst_max = 1;
  Duration think_max{};
  // Each burst goes to any bucket, so that users gather where a leader is slow.
  bool roaming = false;
  std::uint32_t request_bytes = 64;
  // One request in this many, on average, is of each odd kind: large, with a large reply, failing,
  // or with a short deadline. With 0 none is.
  std::uint32_t oddity_interval = 0;
  // One request in this many asks for a receipt. With 0 none does.
  std::uint32_t receipt_interval = 0;
  std::uint32_t read_percent =
      0;  // Of the bursts. The others have the odd read among their writes.
};

// All that decides a run.
struct Scenario {
  // It ends with so many epochs, or when its time is up.
  struct Phase {
    Duration length_max{};
    std::uint64_t epochs = UINT64_MAX;
  };

  std::uint64_t seed = 1;
  std::uint32_t replicas = 4;
  Settings settings;
  Versions first_versions{kProtocolLevel, 1};
  std::vector<Versions>
      upgrades;  // The programs that operators install during the chaos, in order.
  bool real_crypto = false;
  std::size_t chunk_bytes = 512;         // So that even these small states take many chunks.
  std::size_t buffer_bytes = 64 * kKiB;  // Of execution's writes.
  std::size_t workers_width = 1;
  double crowding = 0;          // What each replica is told of its core (rule V1).
  Duration application_cost{};  // For each request, beyond what the library takes.
  NetworkShape network;
  LoadShape load;
  Guest* guest = nullptr;
  PolicyMaker make_policy;  // If empty, replicas run the usual policy.

  std::string adversary = "none";
  std::vector<ReplicaId> faulty;  // Those that it controls.

  bool faults = false;
  Duration fault_gap_max{};
  Duration fault_length_max{};

  // The load runs through three phases, and the liveness phase follows. Faults and partitions are
  // for the first. If there is more, they heal at its end, and then every request has a deadline.
  Duration chaos{};
  Phase warm_up;
  Phase window;  // What is measured. Without one, the chaos is.
  Duration recovery_max{};
  // The liveness phase also lasts until the healthy replicas have closed this many epochs.
  std::uint64_t closings_min = 0;

  [[nodiscard]] bool is_faulty(ReplicaId replica) const {
    return std::find(faulty.begin(), faulty.end(), replica) != faulty.end();
  }
};

constexpr std::string_view kShippedPreset = "shipped";

struct RunOptions {
  std::uint64_t seed = 1;
  ClusterOptions cluster;
  std::string adversary = "none";
  bool faults = false;
  bool real_crypto = false;
  std::uint64_t link_megabits = NetworkShape().megabits_per_second;
  std::uint32_t request_bytes = LoadShape().request_bytes;
  bool roaming = false;
  std::optional<double> latency_ms;  // One way.
  std::optional<double> seconds;     // To measure for, in place of g epochs.
};

// Keeps every bucket busy, to measure the cluster over a window of g epochs. Without a preset it
// starts from the paper's model, one request to a slot and signatures the limit, with timeouts as
// short as that allows. The preset "shipped" has the settings of a new cluster instead, and is
// measured for ten epoch timeouts. Throws Error if an option is wrong.
Scenario saturating_scenario(const RunOptions& options);

// A short run with faults, in which the seed also picks the cluster, the network and the load.
// The adversary "all" stands for one that the seed picks too.
Scenario sweep_scenario(std::uint64_t seed, std::string_view adversary = "none",
                        bool real_crypto = false);

// The command lines that run these two.
std::string saturating_command(const RunOptions& options);
std::string sweep_command(std::uint64_t seed, std::string_view adversary, bool real_crypto);

}  // namespace fnf::sim
