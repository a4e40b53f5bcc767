#include "net/task_queue.h"

#include <gmock/gmock.h>

#include <chrono>
#include <thread>

namespace fnf::net {
namespace {

using ::testing::ElementsAre;

// The test's thread plays the event loop too.
class TaskQueueTest : public testing::Test {
 protected:
  void post(int number) {
    queue_.post([this, number] { ran_.push_back(number); });
  }

  int requests_ = 0;
  std::vector<int> ran_;
  TaskQueue queue_{[this] { ++requests_; }};
};

TEST_F(TaskQueueTest, RequestsOneRunForAllThatIsPostedBeforeIt) {
  post(1);
  post(2);
  EXPECT_EQ(requests_, 1);
  queue_.run();
  EXPECT_THAT(ran_, ElementsAre(1, 2));
  post(3);
  EXPECT_EQ(requests_, 2);
}

TEST_F(TaskQueueTest, WhatEvenASlowTaskPostsFollowsInTheSameRun) {
  queue_.post([this] {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    post(1);
  });
  queue_.run();
  EXPECT_THAT(ran_, ElementsAre(1));
  EXPECT_EQ(requests_, 1);
}

TEST_F(TaskQueueTest, AnEndlessChainOfTasksReturnsToTheLoopAndRequestsAnotherRun) {
  Task again = [&] { queue_.post(again); };
  again();
  queue_.run();
  EXPECT_EQ(requests_, 2);
}

TEST_F(TaskQueueTest, NothingRunsOrIsKeptAfterClosing) {
  const auto captured = std::make_shared<int>();
  queue_.post([this] { queue_.close(); });
  queue_.post([this, captured] { ran_.push_back(1); });
  queue_.run();
  EXPECT_EQ(captured.use_count(), 1);
  post(2);
  queue_.run();
  EXPECT_THAT(ran_, ElementsAre());
  EXPECT_EQ(requests_, 1);
}

}  // namespace
}  // namespace fnf::net
