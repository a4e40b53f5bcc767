#include <gmock/gmock.h>
#include <sys/socket.h>
#include <unistd.h>

#include <numeric>

#include "net/reactor.h"
#include "net/support.h"

namespace fnf::net {
namespace {

using ::testing::ElementsAre;

bool idle() { return true; }

// The test's thread plays every part, so nothing depends on timing.
class TakingTurns : public testing::Test {
 protected:
  void post(int number) {
    turns_.post([this, number] {
      EXPECT_TRUE(turns_.in_turn());
      ran_.push_back(number);
    });
  }

  int rings_ = 0;
  std::vector<int> ran_;
  Turns turns_{[this] { ++rings_; }};
};

TEST_F(TakingTurns, RingsOnceForAllThatIsPostedBeforeTheAnswer) {
  post(1);
  post(2);
  EXPECT_EQ(rings_, 1);
  turns_.answer();
  EXPECT_THAT(ran_, ElementsAre(1, 2));
  EXPECT_FALSE(turns_.in_turn());
  post(3);
  EXPECT_EQ(rings_, 2);
}

TEST_F(TakingTurns, AHandlersTasksWaitBehindTheOtherHandlers) {
  turns_.take([this] { post(1); });
  EXPECT_THAT(ran_, ElementsAre());
  EXPECT_EQ(rings_, 1);
}

TEST_F(TakingTurns, AHelperRunsWhatItHeldAndWakesNobody) {
  turns_.answer();
  turns_.permit();
  post(1);
  EXPECT_THAT(ran_, ElementsAre());
  turns_.release(idle);
  EXPECT_THAT(ran_, ElementsAre(1));
  EXPECT_EQ(rings_, 0);
  EXPECT_FALSE(turns_.holds());
}

TEST_F(TakingTurns, WhatWasHeldGoesToTheLoopWithoutHelpOrBeforeItStarts) {
  for (const bool help : {true, false}) {
    ran_.clear();
    rings_ = 0;
    turns_.permit();
    post(1);
    turns_.release([help] { return help; });
    EXPECT_THAT(ran_, ElementsAre());
    EXPECT_EQ(rings_, 1);
    turns_.answer();
    EXPECT_THAT(ran_, ElementsAre(1));
  }
}

TEST_F(TakingTurns, AHelperLeavesTheRestOnceItHasWorkOfItsOwn) {
  turns_.answer();
  turns_.permit();
  post(1);
  post(2);
  turns_.release([this] { return ran_.empty(); });
  EXPECT_THAT(ran_, ElementsAre(1));
  EXPECT_EQ(rings_, 1);
}

TEST_F(TakingTurns, AHelperDoesNotWaitForABusyLoop) {
  turns_.answer();
  turns_.take([this] {
    std::jthread([this] {
      turns_.permit();
      post(1);
      turns_.release(idle);
    }).join();
  });
  EXPECT_THAT(ran_, ElementsAre());
  EXPECT_EQ(rings_, 1);
}

TEST_F(TakingTurns, HoldingOneLoopsTasksDoesNotHoldAnothers) {
  Turns other([] {});
  other.permit();
  post(1);
  EXPECT_EQ(rings_, 1);
  other.release(idle);
}

TEST_F(TakingTurns, TasksThatNeverEndLetGoOfTheThread) {
  Task again = [&] { turns_.post(again); };
  turns_.answer();
  turns_.permit();
  again();
  turns_.release(idle);
  EXPECT_EQ(rings_, 1);
  turns_.answer();
  EXPECT_EQ(rings_, 2);
}

TEST_F(TakingTurns, NothingRunsOrIsKeptAfterClosing) {
  const auto captured = std::make_shared<int>();
  turns_.post([this] { turns_.close(); });
  turns_.post([this, captured] { ran_.push_back(1); });
  turns_.answer();
  EXPECT_EQ(captured.use_count(), 1);
  turns_.permit();
  post(2);
  turns_.release(idle);
  turns_.take([this] { ran_.push_back(3); });
  EXPECT_THAT(ran_, ElementsAre());
  EXPECT_EQ(rings_, 1);
}

TEST(Loop, HelpersTasksAndTimersNeverOverlapAndKeepTheirOrder) {
  constexpr int kTasks = 3000;
  std::array<std::vector<int>, 3> ran;
  std::atomic<int> inside = 0;
  std::atomic<int> waiting = 0;
  int helped = 0;
  // On a busy machine a fixed pause would be too short, and the loop would never catch up.
  const auto let_loop_fall_idle = [&] {
    do {
      std::this_thread::sleep_for(1ms);
    } while (waiting > 0);
  };
  const auto alone = [&] {
    EXPECT_EQ(++inside, 1);
    std::this_thread::yield();
    --inside;
  };
  Loop loop;
  loop.every(50us, alone);
  loop.start();
  {
    std::vector<std::jthread> helpers;
    helpers.reserve(ran.size());
    for (std::vector<int>& own : ran) {
      helpers.emplace_back([&] {
        for (int i = 0; i < kTasks; ++i) {
          if (i % 10 == 0) let_loop_fall_idle();
          ++waiting;
          loop.permit();
          loop.post([&, i, helper = std::this_thread::get_id()] {
            alone();
            --waiting;
            own.push_back(i);
            if (std::this_thread::get_id() == helper) ++helped;
          });
          loop.release([i] { return i % 5 != 0; });
        }
      });
    }
  }
  loop.stop();
  std::vector<int> all(kTasks);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_THAT(ran, testing::Each(all));
  EXPECT_GT(helped, 0);
}

TEST(Loop, AHelperMayWatchAndCloseSocketsAndStopIt) {
  Loop loop;
  Recorder<int> read;
  std::optional<Socket> socket;
  loop.start();
  const auto help = [&](Task task) {
    loop.permit();
    loop.post(std::move(task));
    loop.release(idle);
  };
  for (int round = 0; round < 200; ++round) {
    std::array<int, 2> ends{};
    ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
    const Descriptor other(ends[1]);
    help([&, round, own = ends[0]] {
      socket.emplace(*loop.reactor(), Descriptor(own));
      socket->when_readable([&, round] { read.add(round); });
    });
    ASSERT_EQ(::write(other.get(), "x", 1), 1);
    // Every second socket is closed while its handler may be due.
    if (round % 2 == 0) {
      ASSERT_EQ(read.through(round).back(), round);
    }
    help([&] { socket.reset(); });
  }
  loop.permit();
  loop.reactor()->stop();
  loop.post([&] { read.add(-1); });
  loop.release(idle);
  loop.stop();
  EXPECT_THAT(read.now(), testing::Each(testing::Ge(0)));
  EXPECT_FALSE(socket.has_value());
}

}  // namespace
}  // namespace fnf::net
