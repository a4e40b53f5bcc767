#include <gmock/gmock.h>

#include <set>

#include "sim/simulation.h"

namespace fnf::sim {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr ReplicaId kVictim{3};

// Four replicas with a light load, short epochs and the smallest journal.
Scenario small(Order order = Order::partitioned) {
  Scenario scenario;
  scenario.settings = {.app = CounterApplication::kName, .order = order};
  scenario.settings.buckets_per_replica = 1;
  scenario.settings.progress_timeout_ms = 100;
  scenario.settings.epoch_timeout_ms = 100;
  scenario.settings.journal_bytes = 64 * kKiB;
  scenario.load = {.clients = 1, .think_max = 200ms};
  scenario.recovery_max = 4s;
  return scenario;
}

struct Witness final : Observer {
  void on_event(ReplicaId replica, const Event& event) override {
    seen[replica].insert(event.kind);
  }
  void on_halted(ReplicaId replica, std::string_view cause, bool /*injected*/) override {
    causes[replica] = cause;
  }

  std::map<ReplicaId, std::set<EventKind>> seen;
  std::map<ReplicaId, std::string> causes;
};

class Staged {
 public:
  explicit Staged(Scenario scenario) : simulation(std::move(scenario)) {
    simulation.world().observers.add(witness);
  }

  ReplicaHost& host(ReplicaId id = kVictim) { return simulation.testbed().replica(id); }

  Witness witness;
  Simulation simulation;
};

// The victim comes back with a damaged journal and no state, to peers that have pruned.
TEST(Recovery, SurvivesAPowerCutAtEveryWriteBoundary) {
  std::set<Write> cut_at;
  for (std::uint64_t spared = 0;; ++spared) {
    Scenario scenario = small();
    scenario.settings.epoch_timeout_ms = 60;
    Staged run(scenario);
    ReplicaHost& victim = run.host();
    run.simulation.run_for(200ms);
    victim.lose(Loss::record, victim.now());
    victim.lose(Loss::state, victim.now());
    victim.cut_power_at(spared, std::nullopt, 5ms);
    std::optional<Write> blown;
    for (int step = 0; step < 200 && !blown; ++step) {
      run.simulation.run_for(1ms);
      blown = victim.folder().fuse.blown();
    }
    ASSERT_THAT(run.simulation.finish().violations, IsEmpty()) << "after " << spared << " calls";
    if (!blown) {
      EXPECT_THAT(run.witness.seen[kVictim],
                  testing::IsSupersetOf({EventKind::state_installed, EventKind::rejoined,
                                         EventKind::epoch_dropped, EventKind::closing_locked}));
      break;
    }
    cut_at.insert(*blown);
  }
  EXPECT_EQ(cut_at.size(), raw(Write::install) + 1U) << testing::PrintToString(cut_at);
}

TEST(Recovery, AWipedReplicaRejoinsAnIdleClusterAndThenCountsFully) {
  for (const Order order : {Order::partitioned, Order::total}) {
    Scenario scenario = small(order);
    scenario.settings.epoch_timeout_ms = 1'000'000;
    scenario.load.think_max = 20ms;
    scenario.chaos = 500ms;
    scenario.faults = true;
    scenario.fault_gap_max = 1000h;
    Staged run(scenario);
    run.simulation.run_for(scenario.chaos);
    run.host().lose(Loss::everything, run.host().now() + 1s);
    EXPECT_THAT(run.simulation.finish().violations, IsEmpty());
    EXPECT_TRUE(run.witness.seen[kVictim].contains(EventKind::state_installed));
    EXPECT_FALSE(run.host().crashed());
    EXPECT_TRUE(std::ranges::any_of(run.simulation.testbed().replica_ids(),
                                    [&](ReplicaId id) { return run.host(id).crashed(); }));
  }
}

TEST(Recovery, AReplicaThatDivergesStopsAndTheOthersGoOn) {
  Scenario scenario = small();
  scenario.load.think_max = 20ms;
  Staged run(scenario);
  run.simulation.run_for(120ms);
  const std::uint64_t epoch = run.host().status().executed_epoch;
  run.host().application().miscount(2);
  run.simulation.run_for(200ms);
  EXPECT_THAT(
      run.witness.causes,
      testing::ElementsAre(testing::Pair(
          kVictim, HasSubstr("in bucket 2, by the end of epoch " + std::to_string(epoch) + "."))));

  const std::uint64_t executed = run.host(ReplicaId{0}).status().executed_requests;
  const std::vector<std::string> violations = run.simulation.finish().violations;
  EXPECT_GT(run.host(ReplicaId{0}).status().executed_requests, executed);
  EXPECT_THAT(violations, testing::Contains(HasSubstr("agreement: ")));
  EXPECT_THAT(violations, testing::Not(testing::Contains(HasSubstr("liveness: "))));
}

TEST(Recovery, TwoWipedOfFourHaltTheClusterAndSayWhy) {
  Staged run(small());
  run.simulation.run_for(150ms);
  for (const ReplicaId id : {ReplicaId{2}, kVictim})
    run.host(id).lose(Loss::everything, run.host().now());
  run.simulation.run_for(200ms);
  const ReplicaStatus before = run.host(ReplicaId{0}).status();
  run.simulation.run_for(2s);
  EXPECT_EQ(run.host(ReplicaId{0}).status().epoch, before.epoch);
  EXPECT_EQ(run.host(ReplicaId{0}).status().executed_requests, before.executed_requests);
  for (const ReplicaId id : run.simulation.testbed().replica_ids()) {
    EXPECT_TRUE(run.witness.seen[id].contains(EventKind::quorum_lacking));
    EXPECT_FALSE(run.witness.seen[id].contains(EventKind::rejoined));
  }
  EXPECT_THAT(run.simulation.finish().violations, testing::Each(testing::StartsWith("liveness: ")));
}

}  // namespace
}  // namespace fnf::sim
