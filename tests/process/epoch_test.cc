#include <thread>

#include "process/harness/incrementer.h"

namespace fnf::test {
namespace {

struct Epochs : Harness {
  static constexpr int kKeys = 48;

  void start_hasty_cluster(const Arguments& flags = {}) {
    start_cluster(Arguments{"--set", "epoch_timeout_ms=400", "--set", "progress_timeout_ms=1000"} +
                  flags);
  }

  [[nodiscard]] ReplicaStatus latest() const {
    const std::vector<ReplicaStatus> all = statuses();
    const auto earlier = [](const auto& a, const auto& b) { return a.epoch < b.epoch; };
    return *std::max_element(all.begin(), all.end(), earlier);
  }

  [[nodiscard]] bool epochs_pass(std::uint64_t count) const {
    const std::uint64_t goal = latest().epoch + count;
    return eventually([&] { return latest().epoch >= goal; });
  }
};

struct EpochsWith : Epochs, testing::WithParamInterface<const char*> {};

TEST_P(EpochsWith, IncrementsCountOnceWhenThePrimaryIsKilled) {
  start_hasty_cluster({"--set", GetParam()});
  Incrementer load(cluster(), kKeys);
  ASSERT_TRUE(load.advances(3) && epochs_pass(2));
  const std::uint32_t victim = latest().primary;
  kill(victim);
  EXPECT_TRUE(eventually([&] { return statuses()[victim].standing.benched; }));
  EXPECT_EQ(statuses()[victim].standing.buckets, 0U);
  EXPECT_TRUE(load.advances(3) && epochs_pass(3) && load.advances(3));
  await_agreement(load.finish());
}

INSTANTIATE_TEST_SUITE_P(Setting, EpochsWith,
                         testing::Values("order=partitioned", "order=total", "leaders=1"));

TEST_F(Epochs, SevenReplicasOutliveTwo) {
  start_hasty_cluster({"--replicas", "7"});
  Incrementer load(cluster(), kKeys);
  ASSERT_TRUE(load.advances(2));
  kill(1);
  kill(2);
  EXPECT_TRUE(load.advances(3) && epochs_pass(2) && load.advances(3));
  await_agreement(load.finish());
}

TEST_F(Epochs, AFrozenReplicaIsBenchedCatchesUpAndLeadsAgain) {
  start_hasty_cluster();
  Incrementer load(cluster(), kKeys);
  ASSERT_TRUE(load.advances(2));
  pause(3);
  const auto seen_by_others = [&] { return query_status(cluster(), 300ms)[3].standing; };
  EXPECT_TRUE(eventually([&] { return seen_by_others().benched; }));
  EXPECT_TRUE(load.advances(5));
  resume(3);
  EXPECT_TRUE(eventually([&] { return statuses()[3].epoch > 1 && !latest().leaders[3].benched; }));
  const std::uint64_t led = statuses()[3].led_requests;
  EXPECT_TRUE(eventually([&] { return statuses()[3].led_requests > led + kKeys; }));
  await_agreement(load.finish());
}

TEST_F(Epochs, AReplicaThatKeepsPausingIsBenchedAndTheStatusSaysWhy) {
  start_cluster();
  Incrementer load(cluster(), kKeys);
  ASSERT_TRUE(load.advances(2));
  EXPECT_TRUE(eventually([&] { return statuses()[0].speed.wait > 0us; }));
  EXPECT_TRUE(eventually([&] {
    pause(3);
    std::this_thread::sleep_for(600ms);
    resume(3);
    const ReplicaStatus status = statuses()[3];
    return status.standing.benched && status.speed.complaint == "stalls";
  }));
  EXPECT_THAT(fnf({"status", kDir}).out,
              HasSubstr("replica 3 leads nothing: its process keeps pausing"));
  await_agreement(load.finish());
}

TEST_F(Epochs, AReplicaThatStartsManyEpochsLateCatchesUp) {
  init({"--set", "epoch_timeout_ms=100", "--set", "progress_timeout_ms=1000"});
  start({1, 2, 3});
  Incrementer load(cluster(), kKeys);
  ASSERT_TRUE(load.advances(5) && epochs_pass(10));
  const std::uint64_t increments = load.finish();
  start({0});
  await_agreement(increments);
}

TEST_F(Epochs, SessionsRenewUnnoticed) {
  start_cluster({"--set", "epoch_timeout_ms=150", "--set", "session_epochs=12"});
  Incrementer load(cluster(), kKeys);
  EXPECT_TRUE(epochs_pass(26) && load.advances(2));
  await_agreement(load.finish());
}

TEST_F(Epochs, AnIdleClusterKeepsItsSharesEqual) {
  start_cluster({"--set", "epoch_timeout_ms=100", "--set", "progress_timeout_ms=20000"});
  ASSERT_TRUE(epochs_pass(6));
  for (const LeaderStatus& leader : latest().leaders) {
    EXPECT_FALSE(leader.benched);
    EXPECT_EQ(leader.buckets, 4U);
  }
}

// Five is the smallest size at which 2f+1 is not a quorum.
TEST_F(Epochs, FourOfFiveCommitEveryKeyAndThreeCommitNothing) {
  init({"--replicas", "5", "--set", "progress_timeout_ms=1000"});
  start({2, 3, 4});
  EXPECT_THAT(kv({"incr", "early", "--timeout", "1"}), Fails(3, "4 needed"));
  start({1});
  Incrementer load(cluster(), kKeys);
  EXPECT_TRUE(load.advances(2));
  await_agreement(load.finish());
  EXPECT_EQ(kv({"get", "early"}).status, 1);
}

}  // namespace
}  // namespace fnf::test
