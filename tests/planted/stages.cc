#include "planted/stages.h"

#include "protocol/messages/digests.h"
#include "protocol/messages/wire.h"
#include "sim/attacks/attacks.h"
#include "sim/simulation.h"

namespace fnf::sim {
namespace {

using namespace std::chrono_literals;

constexpr ReplicaId kOdd{3};

// Four replicas under a light load, with no faults but the adversary's.
Scenario calm(std::uint64_t seed, std::string_view adversary = "none") {
  Scenario scenario{.seed = seed, .adversary = std::string(adversary)};
  if (adversary != "none") scenario.faulty = {kOdd};
  scenario.settings.app = CounterApplication::kName;
  scenario.settings.buckets_per_replica = 2;
  scenario.settings.progress_timeout_ms = 120;
  scenario.settings.epoch_timeout_ms = 150;
  scenario.load.think_max = 60ms;
  scenario.chaos = 600ms;
  scenario.recovery_max = 4s;
  return scenario;
}

// Requests have deadlines only in the measured window, so this makes the whole run one.
Scenario censored(std::uint64_t seed) {
  Scenario scenario = calm(seed, "censor");
  scenario.window = {std::exchange(scenario.chaos, {})};
  return scenario;
}

// A network that loses chosen messages until the chaos ends. Every replica is correct.
class Sieve : public Adversary {
 public:
  using Loses = bool (*)(const PeerFrame& frame, const Message& message);

  explicit Sieve(Loses loses) : loses_(loses) {}

  void intercept(PeerFrame frame, const Transmit& transmit) override {
    if (healed_ || !loses_(frame, decode_message(frame.bytes.view()).value())) {
      transmit(std::move(frame));
    }
  }

  void end_partitions() override { healed_ = true; }

 private:
  Loses loses_;
  bool healed_ = false;
};

}  // namespace

Report run_against(std::string_view adversary, std::uint64_t seed) {
  Scenario scenario = sweep_scenario(seed, adversary);
  scenario.replicas = 4;
  if (!scenario.faulty.empty()) scenario.faulty = {kOdd};
  return Simulation(scenario).finish();
}

// Only one replica decides in round 0 of each epoch change, and the others do not learn of it.
Report run_with_lone_decider(std::uint64_t seed) {
  const auto loses = [](const PeerFrame& frame, const Message& message) {
    const auto* vote = std::get_if<Vote>(&message);
    const bool commit =
        vote != nullptr && vote->phase == Phase::epoch_commit && round_of(vote->header) == 0;
    return frame.to != kOdd && (commit || std::holds_alternative<Closing>(message));
  };
  return Simulation(calm(seed), std::make_unique<Sieve>(loses)).finish();
}

// One leader commits slots for which the EPOCH-CHANGE messages in V have only prepared
// certificates.
Report run_with_lone_committer(std::uint64_t seed) {
  const auto loses = [](const PeerFrame& frame, const Message& message) {
    const auto* certificate = std::get_if<Certificate>(&message);
    const bool commit = certificate != nullptr && certificate->phase == Phase::commit;
    return frame.from == kOdd && (commit || std::holds_alternative<EpochChange>(message));
  };
  return Simulation(calm(seed), std::make_unique<Sieve>(loses)).finish();
}

// One replica has to fetch a lane, and so sees cuts before the slots under them.
Report run_with_late_lane(std::uint64_t seed) {
  const auto loses = [](const PeerFrame& frame, const Message& message) {
    return frame.from == ReplicaId{2} && frame.to == kOdd && std::holds_alternative<Batch>(message);
  };
  Scenario scenario = calm(seed);
  scenario.settings.order = Order::total;
  // Every request then counts as a heavy load, so that clients use all the lanes (rule T5).
  scenario.settings.batch_bytes_max = scenario.load.request_bytes = kKiB;
  return Simulation(scenario, std::make_unique<Sieve>(loses)).finish();
}

// A write completes on the replies of its leader and of a faulty replica, while the other two wait
// for its commit certificate. The faulty replica then answers reads as if it were waiting too.
Report run_with_stale_readers(std::uint64_t seed) {
  const auto loses = [](const PeerFrame& frame, const Message& message) {
    const auto* certificate = std::get_if<Certificate>(&message);
    return certificate != nullptr && certificate->phase == Phase::commit &&
           frame.from == certificate->header.slot.leader && frame.to != kOdd;
  };
  class StaleSieve final : public Sieve {
    using Sieve::Sieve;

    SharedBytes answer(ReplicaId /*from*/, SharedBytes frame) override {
      ServerMessage message = decode_server_message(frame.view()).value();
      if (auto* all = std::get_if<ReadAnswers>(&message)) make_stale(*all);
      return encode(message);
    }
  };
  Scenario scenario = calm(seed);
  scenario.faulty = {kOdd};
  scenario.load.read_percent = 50;
  return Simulation(scenario, std::make_unique<StaleSieve>(loses)).finish();
}

// One replica loses its state several times, because a faulty snapshot server forges chunks only
// for some epochs.
Report run_with_lost_states(std::uint64_t seed) {
  Scenario scenario = calm(seed, "bad-sync");
  scenario.replicas = 7;
  scenario.settings.journal_bytes = 64 * kKiB;
  scenario.chunk_bytes = 128;
  scenario.load.think_max = 200ms;
  scenario.chaos = 1500ms;
  Simulation simulation(scenario);
  ReplicaHost& victim = simulation.testbed().replica(ReplicaId{0});
  simulation.run_for(500ms);
  for (int loss = 0; loss < 5; ++loss) {
    victim.lose(Loss::state, victim.now() + 1ms);
    simulation.run_for(170ms);
  }
  return simulation.finish();
}

// No adversary alters replies, so a faulty replica's application does.
Report run_with_false_replies(std::uint64_t seed) {
  Scenario scenario = calm(seed);
  scenario.faulty = {kOdd};
  scenario.settings.epoch_timeout_ms = 1000;  // It halts when the epoch ends (rule X7).
  scenario.network.jitter = 3ms;              // So that it is sometimes the first to reply.
  Simulation simulation(scenario);
  simulation.testbed().replica(kOdd).application().miscount(0);
  return simulation.finish();
}

Report run_censored_in_endless_epoch(std::uint64_t seed) {
  Scenario scenario = censored(seed);
  scenario.settings.epoch_timeout_ms = 1'000'000;
  scenario.settings.quota_min = 1'000'000;
  scenario
      .first_versions = {};  // From level 2 on, the clients' reports would expose the censor too.
  return Simulation(scenario).finish();
}

Report run_censored_without_benching(std::uint64_t seed) {
  Scenario scenario = censored(seed);
  scenario.settings.benching = false;
  return Simulation(scenario).finish();
}

}  // namespace fnf::sim
