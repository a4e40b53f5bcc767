#include "node/scheduler.h"

#include <gtest/gtest.h>

#include <thread>

namespace fnf {
namespace {

using namespace std::chrono_literals;

class Scheduling : public testing::Test {
 protected:
  Scheduling() {
    scheduler_.start();
    network_.start();
  }
  ~Scheduling() override {
    network_.stop();
    scheduler_.stop();
  }

  template <class Condition>
  static bool eventually(Condition holds) {
    const Instant end = std::chrono::steady_clock::now() + 20s;
    while (!holds()) {
      if (std::chrono::steady_clock::now() > end) return false;
      std::this_thread::sleep_for(100us);
    }
    return true;
  }

  // Wakes it from the network's thread, and returns whether that then ran it.
  bool stands_in(Stage stage) {
    const int before = runs_;
    network_.post([this, stage] { scheduler_.wake(stage); });
    EXPECT_TRUE(eventually([&] { return runs_ > before; }));
    return last_on_network_;
  }

  // The journal's last act is to wake the protocol. Returns whether its thread then ran that.
  bool journal_helps(bool more_to_do) {
    const int before = runs_;
    again_ = more_to_do;
    winding_up_ = true;
    scheduler_.wake(Stage::journal);
    EXPECT_TRUE(eventually([&] { return runs_ > before && !winding_up_; }));
    return last_thread_ == wound_up_thread_.load();
  }

  bool wind_up(Stage stage) {
    if (std::exchange(second_run_, false)) {
      winding_up_ = false;
      return true;
    }
    wound_up_thread_ = std::this_thread::get_id();
    scheduler_.wind_up();
    scheduler_.wake(Stage::protocol);
    second_run_ = again_;
    if (second_run_) scheduler_.wake(stage);
    winding_up_ = second_run_;
    return true;
  }

  bool run() {
    EXPECT_FALSE(running_.exchange(true));
    seen_ = posted_.load();
    last_on_network_ = network_.in_loop_thread();
    last_thread_ = std::this_thread::get_id();
    std::this_thread::yield();
    running_ = false;
    ++runs_;
    return true;
  }

  std::atomic<bool> brief_ = true;
  std::atomic<bool> running_ = false;
  std::atomic<bool> last_on_network_ = false;
  std::atomic<int> runs_ = 0;
  std::atomic<int> posted_ = 0;
  std::atomic<int> seen_ = 0;
  std::atomic<std::thread::id> last_thread_;
  std::atomic<std::thread::id> wound_up_thread_;
  std::atomic<bool> winding_up_ = false;
  std::atomic<bool> again_ = false;
  bool second_run_ = false;
  net::Loop network_;
  Telemetry telemetry_{ReplicaId{0}};
  Scheduler scheduler_{network_,
                       telemetry_,
                       Certificates::ed25519,
                       {[this](Stage stage) {
                          return stage == Stage::journal && winding_up_ ? wind_up(stage) : run();
                        },
                        [this](Stage /*stage*/) { return brief_ && run(); }}};
};

TEST_F(Scheduling, TheNetworksThreadStandsInOnlyForBriefWorkThatWaitsForNothing) {
  for (const Stage stage : {Stage::protocol, Stage::verification, Stage::signatures}) {
    brief_ = true;
    EXPECT_TRUE(eventually([&] { return stands_in(stage); }));
    brief_ = false;
    EXPECT_FALSE(stands_in(stage));
    EXPECT_GT(telemetry_.read().stages.at(raw(stage)).stand_in_cpu, Duration(0));
  }
  brief_ = true;
  for (const Stage stage : {Stage::journal, Stage::execution, Stage::donation, Stage::upkeep})
    EXPECT_FALSE(stands_in(stage));
}

TEST_F(Scheduling, AStageRunsOnOneThreadAtATimeAndMissesNoWaking) {
  ASSERT_TRUE(eventually([&] { return stands_in(Stage::protocol); }));
  for (int round = 0; round < 300; ++round) {
    for (int i = 0; i < 5; ++i) {
      brief_ = (round + i) % 3 != 0;
      ++posted_;
      scheduler_.wake(Stage::protocol);
      std::this_thread::yield();
    }
    ASSERT_TRUE(eventually([&] { return seen_ == posted_; }));
  }
}

TEST_F(Scheduling, AStageThatWindsUpCarriesOnOnlyIfItHasNothingElseToDo) {
  EXPECT_TRUE(eventually([&] { return journal_helps(false); }));
  const auto times = [&] { return telemetry_.read().stages.at(raw(Stage::journal)); };
  EXPECT_TRUE(eventually([&] { return times().help_cpu > Duration(0); }));
  for (int i = 0; i < 50; ++i) EXPECT_FALSE(journal_helps(true));
}

TEST_F(Scheduling, AnEarlierAlarmFromAnotherThreadReplacesALaterOne) {
  const Instant due = std::chrono::steady_clock::now() + 30ms;
  scheduler_.wake_at(Stage::protocol, due + 1h);
  std::this_thread::sleep_for(5ms);
  scheduler_.wake_at(Stage::protocol, due);
  scheduler_.wake_at(Stage::protocol, due + 2h);
  ASSERT_TRUE(eventually([&] { return runs_ == 1; }));
  EXPECT_GE(std::chrono::steady_clock::now(), due);
}

TEST(SpareTime, EndsBeyondHalfACoreAndReturnsAfterAWhileBelowAQuarter) {
  SpareTime spare;
  Instant now(1h);
  Duration cpu{};
  const auto after_a_second_of = [&](Duration use) {
    spare.review(now += 1s, cpu += use);
    return spare.any();
  };
  EXPECT_TRUE(after_a_second_of(0ms));
  EXPECT_TRUE(after_a_second_of(490ms));
  EXPECT_FALSE(after_a_second_of(510ms));
  for (int i = 0; i < 3; ++i) EXPECT_FALSE(after_a_second_of(260ms));
  EXPECT_FALSE(after_a_second_of(240ms));
  EXPECT_TRUE(after_a_second_of(240ms));
}

TEST(SpareTime, GivesAFloodOfChecksAThird) {
  SpareTime spare;
  int done = 0;
  for (Instant now(1h); now < Instant(1h + 300ms); now += 1ms) {
    if (!spare.for_checks(now)) continue;
    spare.spend_on_checks(now, 1ms);
    ++done;
  }
  EXPECT_EQ(done, 101);
}

}  // namespace
}  // namespace fnf
