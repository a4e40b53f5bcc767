#include "net/loop.h"

#include <gmock/gmock.h>
#include <sys/socket.h>

#include <numeric>

#include "net/reactor.h"
#include "net/support.h"

namespace fnf::net {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;

TEST(Loop, RunsWhatWasPostedBeforeStopInOrderAndNothingAfter) {
  Loop loop;
  std::vector<int> ran;
  loop.post([&] { ran.push_back(1); });
  loop.start();
  loop.post([&] { ran.push_back(2); });
  loop.stop();
  loop.post([&] { ran.push_back(3); });
  loop.stop();
  EXPECT_THAT(ran, ElementsAre(1, 2));
}

TEST(Loop, RepeatsATimerOnItsOwnThread) {
  Recorder<bool> ticks;
  Loop loop;
  loop.every(1ms, [&] { ticks.add(loop.in_loop_thread()); });
  loop.start();
  EXPECT_GE(ticks.at_least(3).size(), 3);
  EXPECT_THAT(ticks.now(), Each(true));
  EXPECT_FALSE(loop.in_loop_thread());
}

TEST(Loop, RunsEachThreadsTasksInOrderAndMissesNone) {
  constexpr int kTasks = 3000;
  std::array<Recorder<int>, 3> ran;
  std::vector<int> all(kTasks);
  std::iota(all.begin(), all.end(), 0);
  Loop loop;
  loop.start();
  std::vector<std::jthread> posters;
  posters.reserve(ran.size());
  for (Recorder<int>& own : ran) {
    posters.emplace_back([&] {
      for (int i = 0; i < kTasks; ++i) {
        loop.post([&own, i] { own.add(i); });
        if (i % 10 == 0) own.through(i);  // Lets the loop fall asleep.
      }
      EXPECT_EQ(own.at_least(kTasks), all);
    });
  }
}

TEST(Loop, EndlessTasksAndAnAlwaysReadableSocketDoNotStarveEachOther) {
  std::array<int, 2> ends{};
  ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
  const Descriptor other(ends[1]);
  ASSERT_EQ(::write(other.get(), "x", 1), 1);
  Loop loop;
  Socket socket(*loop.reactor(), Descriptor(ends[0]));
  Recorder<bool> alternations;
  bool task_ran = false;
  Task task = [&] {
    task_ran = true;
    loop.post(task);
  };
  Task read = [&] {
    if (std::exchange(task_ran, false)) alternations.add(true);
    socket.when_readable(read);
  };
  loop.post(task);
  loop.post(read);
  loop.start();
  EXPECT_GE(alternations.at_least(10).size(), 10);
  loop.stop();
}

TEST(Wakeup, RunsOnceForABurstOfSignals) {
  Loop loop;
  int runs = 0;
  const Wakeup wakeup(*loop.reactor(), [&] { ++runs; });
  for (int i = 0; i < 100; ++i) wakeup.signal();
  loop.start();
  loop.stop();
  EXPECT_EQ(runs, 1);
}

TEST(Wakeup, IsCancelledByDestruction) {
  Loop loop;
  int runs = 0;
  Wakeup(*loop.reactor(), [&] { ++runs; }).signal();
  loop.start();
  loop.stop();
  EXPECT_EQ(runs, 0);
}

}  // namespace
}  // namespace fnf::net
