#include "node/log_sink.h"

#include <gmock/gmock.h>

#include <future>

#include "base/log.h"

namespace fnf {
namespace {

TEST(LogSink, DeliversInOrderOnItsOwnThreadAndSurvivesExceptions) {
  const std::uint64_t dropped_before = log::dropped_lines();
  std::vector<std::string> received;
  std::promise<void> finished;
  LogSink sink([&, writer = std::this_thread::get_id()](LogLevel level, std::string_view message) {
    EXPECT_NE(std::this_thread::get_id(), writer);
    if (level == LogLevel::warning) throw 1;
    received.emplace_back(message);
    if (message == "three") finished.set_value();
  });
  sink.write(LogLevel::info, "one");
  sink.write(LogLevel::warning, "two");
  sink.write(LogLevel::info, "three");
  finished.get_future().wait();
  EXPECT_THAT(received, testing::ElementsAre("one", "three"));
  EXPECT_EQ(log::dropped_lines(), dropped_before + 1);
}

TEST(LogSink, ABlockedFunctionLosesOnlyWhatDoesNotFitAndIsToldHowMuch) {
  std::promise<void> entered;
  std::promise<void> released;
  std::promise<std::string> notice;
  std::size_t received = 0;
  LogSink sink([&](LogLevel level, std::string_view message) {
    if (level == LogLevel::warning) return notice.set_value(std::string(message));
    if (received++ > 0) return;
    entered.set_value();
    released.get_future().wait();
  });
  sink.write(LogLevel::info, "first");
  entered.get_future().wait();
  constexpr std::size_t kFitting = LogSink::kQueuedBytesMax / kKiB;
  for (std::size_t line = 0; line < kFitting + 7; ++line)
    sink.write(LogLevel::info, std::string(kKiB, 'x'));
  released.set_value();
  EXPECT_THAT(notice.get_future().get(), testing::StartsWith("dropped 7 lines"));
  EXPECT_EQ(received, 1 + kFitting);
}

}  // namespace
}  // namespace fnf
