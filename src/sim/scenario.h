#pragma once

#include <cstdint>
#include <string>

#include "base/instant.h"
#include "base/settings.h"
#include "fnf/cluster.h"

namespace fnf::sim {

struct NetworkShape {
  Duration delay = std::chrono::microseconds(200);
  Duration jitter = std::chrono::microseconds(100);
  std::uint64_t megabits_per_second = 1000;  // Of each replica's link, in each direction.
};

// Users take the buckets in turn. Each sends its bucket a burst through some client, waits for all
// the answers, thinks, and starts again.
struct LoadShape {
  std::uint32_t clients = 3;
  std::uint32_t users_per_bucket = 1;
  std::uint32_t burst_min = 1;
  std::uint32_t burst_max = 1;
  Duration think_max{};
  // One request in this many, on average, is of each odd kind: large, with a large reply, failing,
  // or with a short deadline.
  std::uint32_t oddity_interval = 1000;
};

enum class Faults : std::uint8_t { none, temporary, all };

// All that decides a run.
struct Scenario {
  std::uint64_t seed = 1;
  std::uint32_t replicas = 4;
  Settings settings;
  bool real_crypto = false;
  std::size_t chunk_bytes = 512;  // So that even these small states take many chunks.
  NetworkShape network;
  LoadShape load;

  Faults faults = Faults::none;
  Duration fault_gap_max{};
  Duration fault_length_max{};

  // Load and faults last for `length`, which starts with the warm-up. The liveness phase follows.
  Duration length{};
  Duration warm_up{};
  Duration recovery_max{};
  // The liveness phase also lasts until the healthy replicas have closed this many epochs.
  std::uint64_t closings_min = 0;
};

struct RunOptions {
  std::uint64_t seed = 1;
  ClusterOptions cluster;
  std::string adversary = "none";
  bool faults = false;
  bool real_crypto = false;
};

// Keeps every bucket busy, to measure the cluster. Without a preset it starts from small batches
// and short timeouts, so that signatures are the limit and a run spans several epochs. Throws Error
// if an option is wrong.
Scenario saturating_scenario(const RunOptions& options);

// A short run with faults, in which the seed also picks the cluster, the network and the load.
Scenario sweep_scenario(std::uint64_t seed, bool real_crypto = false);

// The command lines that run these two.
std::string saturating_command(const RunOptions& options);
std::string sweep_command(std::uint64_t seed, bool real_crypto);

}  // namespace fnf::sim
