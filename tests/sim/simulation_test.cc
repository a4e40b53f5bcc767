#include "sim/simulation.h"

#include <gmock/gmock.h>

#include "fnf/error.h"
#include "protocol/messages/wire.h"
#include "sim/costs.h"
#include "sim/run.h"

namespace fnf::sim {
namespace {

using namespace std::chrono_literals;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

Scenario brief(const RunOptions& options = {}) {
  Scenario scenario = saturating_scenario(options);
  scenario.chaos = 300ms;
  scenario.warm_up = scenario.window = {};
  scenario.recovery_max = 10s;
  return scenario;
}

// In shares, so that they can run side by side.
class Sweep : public testing::TestWithParam<std::uint64_t> {};

TEST_P(Sweep, FindsNoViolation) {
  const SweepReport report = run_sweep({.first_seed = GetParam(), .seeds = 50});
  EXPECT_THAT(report.failures, IsEmpty()) << "Repeat one with: fnf sim --sweep 1 --seed SEED";
  EXPECT_EQ(report.seeds, 50U);
  for (const auto& [fault, count] : report.faults) EXPECT_GT(count, 0U) << fault;
  for (const char* path : {"committed",       "checkpoint_stable",      "lane_stalled",
                           "batch_fetched",   "hanging_slot_committed", "slot_nulled",
                           "attempt_failed",  "lock_carried",           "closing_fetched",
                           "leader_benched",  "leader_returned",        "called_on_journal_size",
                           "called_for_peer", "epoch_dropped",          "peer_forgot",
                           "rejoined",        "quorum_lacking",         "snapshot_sought",
                           "transfer_begun",  "transfer_advanced",      "state_installed"}) {
    EXPECT_GT(report.events.at(path), 0U) << path;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, Sweep, testing::Values(1, 51, 101, 151));

TEST(Simulation, OneSeedGivesOneTrace) {
  const std::uint64_t digest = Simulation(sweep_scenario(1)).finish().trace_digest;
  EXPECT_EQ(Simulation(sweep_scenario(1)).finish().trace_digest, digest);
  Scenario reseeded = sweep_scenario(1);
  reseeded.seed = 2;
  EXPECT_NE(Simulation(reseeded).finish().trace_digest, digest);
}

TEST(Simulation, JobsDoNotChangeASweep) {
  EXPECT_EQ(run_sweep({.seeds = 4, .jobs = 1}).trace_digest,
            run_sweep({.seeds = 4, .jobs = 3}).trace_digest);
}

TEST(Simulation, SaturatesTheCluster) {
  const Report report = Simulation(brief()).finish();
  EXPECT_THAT(report.violations, IsEmpty());
  EXPECT_GE(report.bottleneck_utilisation, 0.9);
  EXPECT_LE(report.bottleneck_utilisation, 1.0);
  // Each replica signs twice for each request.
  EXPECT_GT(report.requests_per_second, 500);
  EXPECT_LT(report.requests_per_second, 1s / (2 * cost::kSignShare));
  EXPECT_GT(report.authenticators_per_request, 1);
}

TEST(Simulation, RunsRealCryptography) {
  const Report report = Simulation(brief({.real_crypto = true})).finish();
  EXPECT_THAT(report.violations, IsEmpty());
  EXPECT_GT(report.committed_requests, 100U);
  EXPECT_NE(report.trace_digest, Simulation(brief()).finish().trace_digest);
}

TEST(Simulation, ASlowLeaderLeadsLess) {
  Simulation simulation(brief());
  ReplicaHost& slow = simulation.testbed().replica(ReplicaId{1});
  slow.processor().slow_down(10);
  simulation.run_for(200ms);
  EXPECT_LT(4 * slow.status().led_requests,
            simulation.testbed().replica(ReplicaId{2}).status().led_requests);
  EXPECT_THAT(simulation.finish().violations, IsEmpty());
}

class ASlowLeader : public testing::TestWithParam<const char*> {};

TEST_P(ASlowLeader, LosesBucketsAndRegainsThem) {
  // Epochs long enough for the quotas to rise above their floor.
  Scenario scenario = brief({.cluster = {.settings = {{"benching", GetParam()},
                                                      {"batch_requests_max", "8"},
                                                      {"batch_bytes_max", "1048576"},
                                                      {"journal_bytes", "268435456"},
                                                      {"checkpoint_slots", "16"},
                                                      {"progress_timeout_ms", "400"},
                                                      {"epoch_timeout_ms", "600"}}}});
  scenario.load.clients = 3;
  scenario.load.users_per_bucket = 2;
  scenario.chaos = 1min;
  Simulation simulation(scenario);
  const auto status = [&] { return simulation.testbed().replica(ReplicaId{0}).status(); };
  // Whether, within 40 epochs, replica 1's share of the 16 buckets fits in three in a row.
  const auto settles = [&](const testing::Matcher<std::uint32_t>& fits) {
    const std::uint64_t first = status().epoch;
    std::uint64_t last_misfit = first;
    while (status().epoch < first + 40 && status().epoch <= last_misfit + 3) {
      if (!fits.Matches(status().leaders.at(1).buckets)) last_misfit = status().epoch;
      simulation.run_for(10ms);
    }
    return status().epoch > last_misfit + 3;
  };
  Processor& processor = simulation.testbed().replica(ReplicaId{1}).processor();
  EXPECT_TRUE(settles(testing::Ge(3U)));
  processor.slow_down(10);
  EXPECT_TRUE(settles(testing::Le(2U)));
  processor.slow_down(1);
  EXPECT_TRUE(settles(testing::Ge(4U)));
}

INSTANTIATE_TEST_SUITE_P(Benching, ASlowLeader, testing::Values("true", "false"));

TEST(Simulation, AQuorumCommitsAndOneFewerDoesNot) {
  for (std::uint32_t replicas = 4; replicas <= 10; ++replicas) {
    for (const std::uint32_t alive : {quorum(replicas), quorum(replicas) - 1}) {
      Scenario scenario = brief({.cluster = {.replicas = replicas}});
      scenario.settings = {.app = scenario.settings.app};
      scenario.load = {.think_max = 1s};
      scenario.chaos = 10s;
      Simulation simulation(scenario);
      for (std::uint32_t id = 1; id <= replicas - alive; ++id) {
        simulation.testbed().replica(ReplicaId{id}).crash();
      }
      simulation.run_for(10s);
      const ReplicaStatus status = simulation.testbed().replica(ReplicaId{0}).status();
      EXPECT_EQ(status.executed_requests > 0, alive == quorum(replicas)) << replicas;
    }
  }
}

TEST(Simulation, AFailedDiskStopsItsReplicaOnly) {
  for (const MemoryDisk::Faults faults : {MemoryDisk::Faults{true, false}, {false, true}}) {
    Simulation simulation(brief({.cluster = {.settings = {{"leaders", "1"}}}}));
    simulation.run_for(100ms);
    ReplicaHost& victim = simulation.testbed().replica(ReplicaId{3});
    victim.break_disk(faults);
    EXPECT_THAT(simulation.finish().violations, IsEmpty());
    EXPECT_TRUE(victim.crashed());
  }
}

TEST(Simulation, RefusesAnUnknownAdversary) {
  EXPECT_THAT([] { run_saturating({.adversary = "gremlin"}); },
              testing::ThrowsMessage<Error>(HasSubstr("unknown adversary \"gremlin\"")));
}

TEST(PlantedBug, LosingTheQuorumBreaksLiveness) {
  Simulation simulation(brief());
  simulation.run_for(100ms);
  simulation.testbed().replica(ReplicaId{2}).crash();
  simulation.testbed().replica(ReplicaId{3}).crash();
  EXPECT_THAT(simulation.finish().violations, Contains(HasSubstr("liveness: 128 new requests")));
}

// Sends a changed copy ahead of each of replica 1's prepare votes.
class VoteForger final : public Adversary {
 public:
  explicit VoteForger(void (*change)(Vote&)) : change_(change) {}

  void intercept(PeerFrame frame, const Transmit& transmit) override {
    Message message = decode_message(frame.bytes.view()).value();
    auto* vote = std::get_if<Vote>(&message);
    if (frame.from == ReplicaId{1} && vote != nullptr && vote->phase == Phase::prepare) {
      change_(*vote);
      ++forged_;
      transmit({frame.from, frame.to, frame.traffic, encode(message)});
    }
    transmit(std::move(frame));
  }

  [[nodiscard]] std::uint64_t attacks_fired() const override { return forged_; }

 private:
  void (*change_)(Vote&);
  std::uint64_t forged_ = 0;
};

std::vector<std::string> violations_with(void (*change)(Vote&)) {
  const Report report = Simulation(brief(), std::make_unique<VoteForger>(change)).finish();
  EXPECT_GT(report.attacks_fired, 0U);
  return report.violations;
}

TEST(PlantedBug, ASecondVoteIsSeenOnTheWire) {
  EXPECT_THAT(violations_with([](Vote& vote) { ++vote.header.digest[0]; }),
              Contains(HasSubstr("double vote: replica 1")));
}

TEST(PlantedBug, ACommitVoteAheadOfItsRecordIsSeenOnTheWire) {
  EXPECT_THAT(violations_with([](Vote& vote) { vote.phase = Phase::commit; }),
              Contains(HasSubstr("durability: replica 1 sent commit vote")));
}

TEST(PlantedBug, AVoteBeforeItsSyncIsSeen) {
  Simulation simulation(brief());
  simulation.run_for(100ms);
  simulation.testbed().replica(ReplicaId{1}).folder().disk.lie_about_syncs();
  EXPECT_THAT(
      simulation.finish().violations,
      Contains(testing::ContainsRegex("durability: replica 1 .* before its record was synced")));
}

TEST(PlantedBug, AWipedReplicaThatVotesAtOnceIsSeen) {
  Simulation simulation(brief({.cluster = {.settings = {{"quota_min", "1000"}}}}));
  simulation.run_for(100ms);
  ReplicaHost& host = simulation.testbed().replica(ReplicaId{1});
  Folder& folder = host.folder();
  host.before_each_start(
      [&] { Journal::create(folder.disk, folder.owner, {.salt = folder.disk.salt()}); });
  host.trust_any_journal();
  host.lose(Loss::everything, host.now() + 1ms);
  EXPECT_THAT(
      simulation.finish().violations,
      testing::IsSupersetOf({HasSubstr("amnesia: replica 1 trusts a journal"),
                             HasSubstr("amnesia: replica 1 has forgotten its votes, and yet"),
                             HasSubstr("double vote: replica 1")}));
}

TEST(PlantedBug, AVoteAfterLeavingIsSeen) {
  DoubleVoteChecker checker;
  const Vote vote{Phase::commit, {{kFirstEpoch, ReplicaId{2}, SlotIndex{1}}}};
  checker.on_sent(ReplicaId{1}, ReplicaId{2}, vote);
  checker.on_sent(ReplicaId{1}, ReplicaId{2}, EpochChange{kFirstEpoch, ReplicaId{1}});
  EXPECT_THAT(checker.violations(), IsEmpty());
  checker.on_sent(ReplicaId{1}, ReplicaId{2}, vote);
  EXPECT_THAT(checker.violations(), Contains(HasSubstr("after promising not to")));
}

TEST(PlantedBug, AReadyWithoutItsLockIsSeenOnTheWire) {
  const auto ready = [](Vote& vote) { vote.phase = Phase::epoch_commit; };
  EXPECT_THAT(violations_with(ready),
              Contains(HasSubstr("durability: replica 1 sent epoch-commit vote")));
}

TEST(PlantedBug, ABadShareBringsSuspicion) {
  EXPECT_THAT(violations_with([](Vote& vote) { vote.share.back() ^= 1; }),
              Contains(HasSubstr("suspects replica 1")));
}

}  // namespace
}  // namespace fnf::sim
