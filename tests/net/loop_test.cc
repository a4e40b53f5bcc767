#include "net/loop.h"

#include <gmock/gmock.h>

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
