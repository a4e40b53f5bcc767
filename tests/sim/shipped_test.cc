// Rules J1 to J5, on the settings that a new cluster has. Virtual time is the same on every
// machine.
#include <gmock/gmock.h>

#include "sim/run.h"
#include "sim/simulation.h"

namespace fnf::sim {
namespace {

using namespace std::chrono_literals;
using testing::IsEmpty;

constexpr ReplicaId kWitness{1};
constexpr ReplicaId kOther{2};

class Shipped : public testing::TestWithParam<const char*> {
 protected:
  static RunOptions options(double seconds, std::string adversary = "none") {
    return {.cluster = {.preset = std::string(kShippedPreset), .settings = {{"order", GetParam()}}},
            .adversary = std::move(adversary),
            .seconds = seconds};
  }

  static ReplicaStatus status_in(Simulation& simulation) {
    return simulation.testbed().replica(kWitness).status();
  }
};

TEST_P(Shipped, WithNobodyFaultyOnlyTheTimerEndsEpochs) {
  const Report report = run_saturating(options(65));
  EXPECT_THAT(report.violations, IsEmpty());
  EXPECT_GE(report.bottleneck_utilisation, 0.95);
  EXPECT_EQ(report.measured_epochs, 2U);
  EXPECT_EQ(report.events.at("leader_named"), 0U);
}

TEST_P(Shipped, SlowAndCostlyLeadersLeaveThePapersShare) {
  const double best = run_saturating(options(10)).requests_per_second;
  for (const char* adversary : {"slow", "limp", "private-commit", "heavy-parse", "heavy-reads"}) {
    const Report report = run_saturating(options(120, adversary));
    EXPECT_THAT(report.violations, IsEmpty()) << adversary;
    EXPECT_GE(report.requests_per_second / best, 16.0 / 27) << adversary;
    EXPECT_EQ(report.correct_leaders_benched, 0U) << adversary;
  }
}

TEST_P(Shipped, AReplicaThatKeepsPausingIsBenchedUntilItStops) {
  for (const ReplicaId victim : {ReplicaId{0}, kOther}) {
    Simulation simulation(saturating_scenario(options(1)));
    const auto pause_for = [&](Duration length) {
      for (; length > 0s; length -= 350ms) {
        simulation.testbed().replica(victim).processor().pause_until(
            simulation.world().timeline.now() + 300ms);
        simulation.run_for(350ms);
      }
    };
    for (const Duration length : {6s, 70s}) {
      pause_for(length);
      const ReplicaStatus status = status_in(simulation);
      EXPECT_TRUE(status.leaders[raw(victim)].benched);
      EXPECT_EQ(status.speeds[raw(victim)].complaint, "stalls");
      EXPECT_NE(status.primary, raw(victim));
    }
    EXPECT_EQ(status_in(simulation).epoch, 4U);
    simulation.run_for(31s);
    EXPECT_FALSE(status_in(simulation).leaders[raw(victim)].benched);
    EXPECT_EQ(status_in(simulation).speeds[raw(victim)].complaint, "");
    EXPECT_THAT(simulation.finish().violations, IsEmpty());
  }
}

TEST_P(Shipped, AFarReplicaLeadsOnlyOnceAnotherHasDied) {
  Scenario scenario = saturating_scenario(options(1));
  scenario.network.far = {kOther, 100ms};
  Simulation simulation(scenario);
  simulation.run_for(70s);
  EXPECT_EQ(status_in(simulation).epoch, 4U);
  EXPECT_EQ(status_in(simulation).speeds[raw(kOther)].complaint, "far");
  EXPECT_TRUE(status_in(simulation).leaders[raw(kOther)].benched);

  const std::uint32_t primary = status_in(simulation).primary;
  const ReplicaId dead{primary == raw(kWitness) ? 3U : primary};
  simulation.testbed().replica(dead).crash();
  simulation.run_for(31s);
  EXPECT_TRUE(status_in(simulation).leaders[raw(dead)].benched);
  EXPECT_FALSE(status_in(simulation).leaders[raw(kOther)].benched);
}

// Replica 2 is the primary of the third epoch, and replica 3 is the first to propose the next.
TEST_P(Shipped, ADeadPrimaryOrProposerCostsLessThanT) {
  Simulation simulation(saturating_scenario(options(1)));
  simulation.run_for(65s);
  ASSERT_EQ(status_in(simulation).primary, 2U);
  const ReplicaId dead{GetParam() == std::string("total") ? 2U : 3U};
  simulation.testbed().replica(dead).crash();
  simulation.run_for(2s);
  EXPECT_TRUE(status_in(simulation).leaders[raw(dead)].benched);
  EXPECT_EQ(status_in(simulation).speeds[raw(dead)].complaint, "silent");
}

INSTANTIATE_TEST_SUITE_P(Order, Shipped, testing::Values("partitioned", "total"),
                         [](const auto& each) { return each.param; });

// In partitioned order every user meets the slow leader, and only they can tell that it is slow.
TEST(ShippedClients, GetALeaderBenchedThatServesOnlyWhatIsTimed) {
  const Scenario scenario = saturating_scenario(
      {.cluster = {.preset = std::string(kShippedPreset)}, .adversary = "slow", .seconds = 1});
  Simulation simulation(scenario);
  simulation.run_for(8s);
  const ReplicaId correct = simulation.testbed().correct_ids().front();
  const ReplicaStatus status = simulation.testbed().replica(correct).status();
  EXPECT_TRUE(status.leaders[raw(scenario.faulty.front())].benched);
  EXPECT_EQ(status.speeds[raw(scenario.faulty.front())].complaint, "waits");
}

}  // namespace
}  // namespace fnf::sim
