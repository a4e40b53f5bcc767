#include "sim/scenario.h"

#include <array>

#include "cluster/settings_table.h"
#include "fnf/error.h"
#include "protocol/schedule/primaries.h"
#include "sim/adversary.h"
#include "sim/counter_application.h"
#include "sim/random.h"

namespace fnf::sim {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using std::chrono::seconds;

Duration from_seconds(double count) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(count));
}

// A saturated replica's queues grow with the number of lanes, so its timeouts must too.
milliseconds saturating_timeout(std::uint32_t replicas) { return milliseconds(25 * replicas); }

Settings saturating_settings(const RunOptions& options) {
  ClusterOptions cluster = options.cluster;
  check_replica_count(cluster.replicas);
  if (cluster.preset == kShippedPreset) {
    cluster.preset.clear();
  } else if (cluster.preset.empty()) {
    const std::int64_t timeout_ms = saturating_timeout(cluster.replicas).count();
    const std::string size = std::to_string(std::max<std::size_t>(kKiB, options.request_bytes));
    cluster.settings.insert(cluster.settings.begin(),
                            {{"certificates", "bls"},
                             {"batch_requests_max", "1"},
                             {"batch_bytes_max", size},
                             {"request_bytes_max", size},
                             {"checkpoint_slots", "4"},
                             {"journal_bytes", std::to_string(cluster.replicas * kMiB)},
                             {"progress_timeout_ms", std::to_string(timeout_ms)},
                             {"epoch_timeout_ms", std::to_string(timeout_ms * 3 / 2)}});
  }
  Settings settings = make_settings(cluster);
  settings.app = CounterApplication::kName;
  if (options.request_bytes > settings.request_bytes_max) {
    throw Error("the payload is larger than request_bytes_max");
  }
  return settings;
}

LoadShape saturating_load(const Settings& settings, const RunOptions& options) {
  constexpr std::uint64_t kBurstMax = 32;
  constexpr std::uint64_t kUsersPerLeader = 12;
  LoadShape load{.clients = 8, .roaming = options.roaming, .request_bytes = options.request_bytes};
  // On long links it takes more to keep the cluster busy.
  const auto crowd = static_cast<std::uint64_t>(1 + options.latency_ms.value_or(0) / 5);
  load.users_per_bucket = static_cast<std::uint32_t>(
      crowd * std::max<std::uint64_t>(1, kUsersPerLeader / settings.buckets_per_replica));
  load.burst_min = load.burst_max =
      static_cast<std::uint32_t>(std::min(settings.batch_requests_max, kBurstMax));
  return load;
}

// Real time goes with the number of requests, so the application is slow enough that ten epochs are
// affordable. Nothing else is slowed, because the rate limits count on the real cost of a message.
// The users keep as much work outstanding as `fnf bench` does on `kv`: about a tenth of T.
void use_shipped_load(Scenario& scenario, const RunOptions& options) {
  constexpr std::uint32_t kUsers = 16;
  constexpr std::uint32_t kBurst = 16;
  scenario.application_cost = microseconds(750);
  scenario.load = {.clients = 4,
                   .users = kUsers,
                   .burst_min = kBurst,
                   .burst_max = kBurst,
                   .roaming = true,
                   .request_bytes = options.request_bytes};
}

// Real time goes with the busy virtual time of all replicas together. So the paper's epochs of 30
// s, and real signatures, get only a sample.
void plan_phases(Scenario& scenario, const RunOptions& options) {
  const Membership members{{}, scenario.settings, std::vector<PublicKey>(scenario.replicas), {}};
  const Duration timeout = members.progress_timeout();
  if (options.cluster.preset == kShippedPreset) {
    // There is no warm-up, so the time that it takes to find the faulty leaders counts too.
    scenario.window = {options.seconds ? from_seconds(*options.seconds)
                                       : 10 * milliseconds(scenario.settings.epoch_timeout_ms)};
  } else if (options.seconds) {
    scenario.window = {from_seconds(*options.seconds)};
    scenario.warm_up = {scenario.window.length_max / 2};
  } else if (!options.cluster.preset.empty() || options.real_crypto) {
    const Duration length =
        Duration(seconds(options.real_crypto ? 2 : 16)) / std::min(scenario.replicas, 16U);
    scenario.warm_up = {length / 5};
    scenario.window = {length * 4 / 5};
  } else {
    const Duration epoch_max =
        std::min<Duration>(timeout + milliseconds(scenario.settings.epoch_timeout_ms),
                           10 * saturating_timeout(scenario.replicas));
    const auto phase = [&](std::uint64_t epochs) {
      return Scenario::Phase{epoch_max * static_cast<std::int64_t>(epochs), epochs};
    };
    // Quotas look back f+1 epochs.
    scenario.warm_up = phase(members.weak_quorum() + 1);
    scenario.window = phase(primary_window(members));
  }
  const bool has_chaos = scenario.faults || scenario.adversary == "twins";
  scenario.chaos = has_chaos ? std::min(8 * timeout, scenario.window.length_max) : Duration(0);
  scenario.fault_gap_max = scenario.chaos / 6;
  scenario.fault_length_max = scenario.chaos / 8;
}

void choose_faulty(Scenario& scenario, std::uint32_t count, Random& random) {
  if (scenario.adversary == "none") return;
  for (std::uint32_t id = 0; id < scenario.replicas; ++id) scenario.faulty.push_back(ReplicaId{id});
  random.shuffle(scenario.faulty);
  scenario.faulty.resize(count);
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
  load.read_percent = random.pick(std::array{0U, 20U, 50U});
  load.think_max = 4 * scenario.chaos * static_cast<std::int64_t>(users) / bursts;
  return load;
}

}  // namespace

Scenario saturating_scenario(const RunOptions& options) {
  Scenario scenario;
  scenario.seed = options.seed;
  scenario.replicas = options.cluster.replicas;
  scenario.settings = saturating_settings(options);
  scenario.real_crypto = options.real_crypto;
  scenario.network.megabits_per_second = options.link_megabits;
  if (options.latency_ms) scenario.network.delay = from_seconds(*options.latency_ms / 1000);
  scenario.load = saturating_load(scenario.settings, options);
  if (options.cluster.preset == kShippedPreset) use_shipped_load(scenario, options);
  scenario.adversary = options.adversary;
  Random random(~options.seed);
  choose_faulty(scenario, faults_max(scenario.replicas), random);
  scenario.faults = options.faults || options.adversary == "mixed";
  plan_phases(scenario, options);
  // Under the paper's rules a bucket waits for the rotation to bring it a live leader.
  scenario.recovery_max = milliseconds(40 * scenario.settings.progress_timeout_ms +
                                       scenario.replicas * scenario.settings.epoch_timeout_ms);
  return scenario;
}

Scenario sweep_scenario(std::uint64_t seed, std::string_view adversary, bool real_crypto) {
  Random random(~seed);
  Scenario scenario;
  scenario.seed = seed;
  scenario.replicas = random.percent(5) ? 10 : random.between(4, 7);
  scenario.settings = draw_settings(random);
  scenario.real_crypto = real_crypto;
  scenario.network = draw_network(random);
  const Duration progress_timeout = milliseconds(scenario.settings.progress_timeout_ms);
  scenario.chaos = milliseconds(4 * scenario.settings.epoch_timeout_ms);
  if (random.percent(25)) scenario.chaos *= 2;
  scenario.chunk_bytes = random.pick(std::array{48U, 200U, 512U, 4096U});
  scenario.buffer_bytes = std::array{0U, 8000U, 1'000'000U}.at(seed % 3);
  scenario.workers_width = 1 + seed / 3 % 4;
  scenario.crowding = seed % 5 == 0 ? 1 : 0;
  scenario.load = draw_load(scenario, random);
  scenario.faults = true;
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

  const std::vector<std::string_view> names = adversary_names();
  scenario.adversary = adversary == "all" ? names[seed % names.size()] : adversary;
  // Each adversary meets plain certificates in every fourth of its seeds.
  if (seed / names.size() % 4 == 3) scenario.settings.certificates = Certificates::ed25519;
  // With fewer than f, others can lose their disks meanwhile.
  const std::uint32_t most = faults_max(scenario.replicas);
  choose_faulty(scenario, random.percent(25) ? random.between(1, most) : most, random);
  // A third of the clusters are new. The others are release 1's, and move on in one step or two.
  if (random.percent(67)) {
    scenario.first_versions = {};
    if (random.percent(50)) scenario.upgrades.push_back({kProtocolLevel, random.between(1U, 2U)});
  }
  if (scenario.first_versions == Versions{} || random.percent(50))
    scenario.upgrades.push_back({kProtocolLevel, 3});
  return scenario;
}

std::string saturating_command(const RunOptions& options) {
  std::string command = "fnf sim --seed " + std::to_string(options.seed) + " --replicas " +
                        std::to_string(options.cluster.replicas) + " --adversary " +
                        options.adversary;
  if (options.faults) command += " --faults";
  if (options.real_crypto) command += " --real-crypto";
  if (options.roaming) command += " --roaming";
  if (options.link_megabits != RunOptions().link_megabits)
    command += " --link " + std::to_string(options.link_megabits);
  if (options.request_bytes != RunOptions().request_bytes)
    command += " --payload " + std::to_string(options.request_bytes);
  if (options.latency_ms) command += " --latency " + std::to_string(*options.latency_ms);
  if (options.seconds) command += " --seconds " + std::to_string(*options.seconds);
  if (!options.cluster.preset.empty()) command += " --preset " + options.cluster.preset;
  for (const auto& [name, value] : options.cluster.settings) {
    command.append(" --set ").append(name).append("=").append(value);
  }
  return command;
}

std::string sweep_command(std::uint64_t seed, std::string_view adversary, bool real_crypto) {
  return "fnf sim --sweep 1 --seed " + std::to_string(seed) + " --adversary " +
         std::string(adversary) + (real_crypto ? " --real-crypto" : "");
}

}  // namespace fnf::sim
