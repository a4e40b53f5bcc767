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

  // Wakes a stage, and returns whether the event loop then ran it.
  bool runs_inline(Stage stage) {
    const int before = runs_;
    scheduler_.wake(stage);
    EXPECT_TRUE(eventually([&] { return runs_ > before; }));
    return last_on_loop_;
  }

  bool run() {
    EXPECT_FALSE(running_.exchange(true));
    seen_ = posted_.load();
    last_on_loop_ = network_.in_loop_thread();
    std::this_thread::sleep_for(last_on_loop_ ? inline_length_.load() : 1us);
    running_ = false;
    ++runs_;
    return true;
  }

  std::atomic<bool> brief_ = true;
  std::atomic<Duration> inline_length_ = Duration(1us);
  std::atomic<bool> running_ = false;
  std::atomic<bool> last_on_loop_ = false;
  std::atomic<int> runs_ = 0;
  std::atomic<int> posted_ = 0;
  std::atomic<int> seen_ = 0;
  net::Loop network_;
  Telemetry telemetry_{ReplicaId{0}};
  Scheduler scheduler_{network_,
                       telemetry_,
                       Certificates::ed25519,
                       {[this](Stage /*stage*/) { return run(); },
                        [this](Stage /*stage*/) { return brief_ && run(); }}};
};

TEST_F(Scheduling, TheEventLoopRunsTheProtocolHoweverLongThatTakes) {
  brief_ = false;
  inline_length_ = 5ms;
  for (int i = 0; i < 10; ++i) EXPECT_TRUE(runs_inline(Stage::protocol));
  EXPECT_GT(telemetry_.read().stages.at(raw(Stage::protocol)).inline_cpu, Duration(0));
}

TEST_F(Scheduling, OfTheOtherStagesOnlySmallChecksRunInline) {
  for (const Stage stage : {Stage::verification, Stage::signatures}) {
    brief_ = true;
    EXPECT_TRUE(eventually([&] { return runs_inline(stage); }));
    brief_ = false;
    EXPECT_FALSE(runs_inline(stage));
    EXPECT_GT(telemetry_.read().stages.at(raw(stage)).inline_cpu, Duration(0));
  }
  brief_ = true;
  for (const Stage stage : {Stage::journal, Stage::execution, Stage::donation, Stage::upkeep})
    EXPECT_FALSE(runs_inline(stage));
}

TEST_F(Scheduling, AFloodOfSmallChecksGoesToTheStagesThreadUntilTheBudgetRecovers) {
  inline_length_ = 5ms;
  EXPECT_TRUE(runs_inline(Stage::verification));
  EXPECT_TRUE(eventually([&] { return !runs_inline(Stage::verification); }));
  EXPECT_TRUE(eventually([&] { return runs_inline(Stage::verification); }));
}

TEST_F(Scheduling, AStageRunsOnOneThreadAtATimeAndMissesNoWaking) {
  for (int round = 0; round < 300; ++round) {
    for (int i = 0; i < 5; ++i) {
      brief_ = (round + i) % 3 != 0;
      ++posted_;
      scheduler_.wake(Stage::verification);
      std::this_thread::yield();
    }
    ASSERT_TRUE(eventually([&] { return seen_ == posted_; }));
  }
}

TEST_F(Scheduling, AnEarlierAlarmReplacesALaterOneAndAnotherMayFollow) {
  int alarms = 0;
  for (const Stage stage : {Stage::protocol, Stage::protocol, Stage::signatures}) {
    const Instant due = std::chrono::steady_clock::now() + 30ms;
    network_.post([this, stage, due] {
      for (const Instant time : {due + 1h, due, due + 2h}) scheduler_.wake_at(stage, time);
    });
    ++alarms;
    ASSERT_TRUE(eventually([&] { return runs_ == alarms; }));
    EXPECT_GE(std::chrono::steady_clock::now(), due);
    EXPECT_EQ(last_on_loop_, stage == Stage::protocol);
  }
}

}  // namespace
}  // namespace fnf
