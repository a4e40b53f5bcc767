#include "node/worker_pool.h"

#include <gmock/gmock.h>

#include <atomic>
#include <latch>
#include <stdexcept>

namespace fnf {
namespace {

TEST(WorkerPool, RunsEachTaskOnceForEveryCaller) {
  for (const std::size_t threads : {0, 1, 3}) {
    WorkerPool pool(threads);
    pool.start();
    EXPECT_EQ(pool.width(), threads + 1);
    std::vector<std::jthread> callers;
    while (callers.size() < 3) {
      callers.emplace_back([&] {
        for (std::size_t count = 0; count < 200; ++count) {
          std::vector<int> runs(count);
          pool.for_each(count, [&](std::size_t number) { ++runs.at(number); });
          EXPECT_THAT(runs, testing::Each(1));
        }
      });
    }
  }
}

TEST(WorkerPool, RunsAsManyTasksAtOnceAsItIsWide) {
  WorkerPool pool(3);
  pool.start();
  std::latch together(4);
  pool.for_each(4, [&](std::size_t /*number*/) { together.arrive_and_wait(); });
  EXPECT_TRUE(together.try_wait());
}

TEST(WorkerPool, ACallerDoesNotWaitForAnothersTasks) {
  WorkerPool pool(1);
  pool.start();
  std::latch begun(2);
  std::latch released(1);
  const std::jthread slow([&] {
    pool.for_each(2, [&](std::size_t /*number*/) {
      begun.count_down();
      released.wait();
    });
  });
  begun.wait();
  int runs = 0;
  pool.for_each(5, [&](std::size_t /*number*/) { ++runs; });
  released.count_down();
  EXPECT_EQ(runs, 5);
}

TEST(WorkerPool, PassesOnAFailureOnceNoTaskIsRunning) {
  WorkerPool pool(2);
  pool.start();
  for (std::size_t failing = 0; failing < 3; ++failing) {
    std::latch together(3);
    std::atomic<int> finished = 0;
    const auto task = [&](std::size_t number) {
      together.arrive_and_wait();
      if (number == failing) throw std::runtime_error("the disk is gone");
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      ++finished;
    };
    EXPECT_THAT([&] { pool.for_each(3, task); },
                testing::ThrowsMessage<std::runtime_error>("the disk is gone"));
    EXPECT_EQ(finished, 2);
  }
}

}  // namespace
}  // namespace fnf
