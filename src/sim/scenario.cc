#include "sim/scenario.h"

#include <algorithm>
#include <array>

#include "cluster/settings_table.h"
#include "sim/counter_application.h"
#include "sim/random.h"

namespace fnf::sim {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using std::chrono::seconds;

Settings saturating_settings(ClusterOptions cluster) {
  check_replica_count(cluster.replicas);
  if (cluster.preset.empty()) {
    // A saturated replica's queues grow with the number of lanes, so its timeouts must too.
    cluster.settings.insert(cluster.settings.begin(),
                            {{"batch_requests_max", "8"},
                             {"progress_timeout_ms", std::to_string(100 * cluster.replicas)},
                             {"epoch_timeout_ms", std::to_string(150 * cluster.replicas)}});
  }
  Settings settings = make_settings(cluster);
  settings.app = CounterApplication::kName;
  return settings;
}

LoadShape saturating_load(const Settings& settings) {
  constexpr std::uint64_t kBurstMax = 32;
  constexpr std::uint64_t kUsersPerLeader = 8;
  LoadShape load;
  load.users_per_bucket = static_cast<std::uint32_t>(
      std::max<std::uint64_t>(1, kUsersPerLeader / settings.buckets_per_replica));
  load.burst_min = load.burst_max =
      static_cast<std::uint32_t>(std::min(settings.batch_requests_max, kBurstMax));
  return load;
}

// Real time goes with the busy virtual time of all replicas together.
Duration saturating_length(const RunOptions& options) {
  const Duration length = Duration(seconds(16)) / std::min(options.cluster.replicas, 16U);
  return options.real_crypto ? length / 8 : length;
}

Settings draw_settings(Random& random) {
  Settings settings;
  settings.app = CounterApplication::kName;
  settings.order = random.percent(40) ? Order::total : Order::partitioned;
  settings.leaders = random.percent(15) ? 1 : 0;
  settings.buckets_per_replica = random.between(1, 3);
  settings.progress_timeout_ms = random.between(120, 250);
  settings.epoch_timeout_ms = settings.progress_timeout_ms * random.between(10, 25) / 10;
  settings.benching = random.percent(85);
  settings.quota_min = random.pick(std::array{0U, 0U, 2U, 8U});
  settings.session_epochs = random.pick(std::array{4U, 16U, 1024U});
  settings.checkpoint_slots = random.pick(std::array{1U, 2U, 3U, 4U, 8U});
  settings.batch_requests_max = random.pick(std::array{1U, 2U, 4U, 16U, 64U});
  settings.batch_bytes_max = random.pick(std::array{kKiB, 4 * kKiB, 64 * kKiB});
  settings.pipeline_batches = random.between(1, 4);
  settings.request_bytes_max = random.pick(std::array{kKiB, 8 * kKiB});
  settings.reply_bytes_max = random.pick(std::array{kKiB, 8 * kKiB});
  settings.client_window = random.pick(std::array{1U, 2U, 5U, 16U, 256U});
  settings.session_reply_bytes_max = random.pick(std::array{kKiB, 4 * kKiB, 64 * kKiB});
  settings.journal_bytes =
      random.pick(std::array{64 * kKiB, 64 * kKiB, 64 * kKiB, 256 * kKiB, kMiB, 256 * kMiB});
  return settings;
}

NetworkShape draw_network(Random& random) {
  NetworkShape network;
  network.delay = random.between(microseconds(20), microseconds(1500));
  network.jitter = random.up_to(microseconds(1500));
  network.megabits_per_second = random.pick(std::array{100U, 1000U, 10000U});
  return network;
}

// Sized so that every seed costs about the same: a slot's cost grows with the replicas.
LoadShape draw_load(const Scenario& scenario, Random& random) {
  const Settings& settings = scenario.settings;
  LoadShape load;
  load.clients = random.between(2, 4);
  load.users_per_bucket = random.between(1, 2);
  const std::uint64_t bundle = std::min(settings.batch_requests_max, settings.client_window);
  load.burst_max = static_cast<std::uint32_t>(std::min<std::uint64_t>(3 * bundle, 12));
  load.oddity_interval = random.pick(std::array{8U, 30U, 100U});
  const std::uint64_t users =
      load.users_per_bucket * settings.buckets_per_replica * scenario.replicas;
  const std::uint32_t bursts = random.between(200, 900) / scenario.replicas;
  load.think_max = 4 * scenario.length * static_cast<std::int64_t>(users) / bursts;
  return load;
}

}  // namespace

Scenario saturating_scenario(const RunOptions& options) {
  Scenario scenario;
  scenario.seed = options.seed;
  scenario.replicas = options.cluster.replicas;
  scenario.settings = saturating_settings(options.cluster);
  scenario.real_crypto = options.real_crypto;
  scenario.load = saturating_load(scenario.settings);
  scenario.length = saturating_length(options);
  scenario.warm_up = scenario.length / 5;
  scenario.faults = options.faults ? Faults::all : Faults::none;
  scenario.fault_gap_max = scenario.length / 6;
  scenario.fault_length_max = scenario.length / 8;
  // Under the paper's rules a bucket waits for the rotation to bring it a live leader.
  scenario.recovery_max = milliseconds(40 * scenario.settings.progress_timeout_ms +
                                       scenario.replicas * scenario.settings.epoch_timeout_ms);
  return scenario;
}

Scenario sweep_scenario(std::uint64_t seed, bool real_crypto) {
  Random random(~seed);
  Scenario scenario;
  scenario.seed = seed;
  scenario.replicas = random.percent(5) ? 10 : random.between(4, 7);
  scenario.settings = draw_settings(random);
  scenario.real_crypto = real_crypto;
  scenario.network = draw_network(random);
  const Duration progress_timeout = milliseconds(scenario.settings.progress_timeout_ms);
  scenario.length = milliseconds(4 * scenario.settings.epoch_timeout_ms);
  if (random.percent(25)) scenario.length *= 2;
  scenario.chunk_bytes = random.pick(std::array{48U, 200U, 512U, 4096U});
  scenario.load = draw_load(scenario, random);
  scenario.faults = Faults::all;
  scenario.fault_gap_max = random.between(progress_timeout / 2, 2 * progress_timeout);
  scenario.fault_length_max = random.between(progress_timeout / 2, 2 * progress_timeout);
  scenario.recovery_max = 40 * progress_timeout;
  scenario.closings_min = 3;
  // As on a real cluster that is idle, an epoch then ends only if someone needs it to.
  // Without benching only the timer gets past a dead leader.
  if (random.percent(25) && scenario.settings.benching) {
    scenario.settings.epoch_timeout_ms *= 1000;
    scenario.closings_min = 0;
  }
  return scenario;
}

std::string saturating_command(const RunOptions& options) {
  std::string command = "fnf sim --seed " + std::to_string(options.seed) + " --replicas " +
                        std::to_string(options.cluster.replicas) + " --adversary " +
                        options.adversary;
  if (options.faults) command += " --faults";
  if (options.real_crypto) command += " --real-crypto";
  if (!options.cluster.preset.empty()) command += " --preset " + options.cluster.preset;
  for (const auto& [name, value] : options.cluster.settings) {
    command.append(" --set ").append(name).append("=").append(value);
  }
  return command;
}

std::string sweep_command(std::uint64_t seed, bool real_crypto) {
  return "fnf sim --sweep 1 --seed " + std::to_string(seed) + (real_crypto ? " --real-crypto" : "");
}

}  // namespace fnf::sim
