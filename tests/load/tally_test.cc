#include "load/tally.h"

#include <gtest/gtest.h>

namespace fnf::load {
namespace {

using namespace std::chrono_literals;

constexpr Clock::time_point kStart{1h};

Result executed() { return {Outcome::executed}; }

TEST(Histogram, IsAccurateAtEveryMagnitude) {
  for (std::int64_t nanoseconds = 0; nanoseconds < INT64_MAX / 2;
       nanoseconds += nanoseconds / 7 + 1) {
    Histogram histogram;
    histogram.add(std::chrono::nanoseconds(nanoseconds));
    EXPECT_LE(std::abs(histogram.quantile(0.5).count() - nanoseconds), nanoseconds / 250);
  }
}

TEST(Histogram, TakesTheExtremes) {
  Histogram histogram;
  EXPECT_EQ(histogram.quantile(0.5), 0ns);
  histogram.add(-5ns);
  histogram.add(std::chrono::nanoseconds::max());
  EXPECT_EQ(histogram.quantile(0), 0ns);
  EXPECT_GT(histogram.quantile(1), std::chrono::nanoseconds::max() / 2);
}

TEST(Tally, MeasuresLatencyFromWhenRequestsWereDue) {
  Tally tally(kStart);
  for (int i = 1; i <= 100; ++i) tally.add(executed(), kStart + 1s - i * 1ms, kStart + 1s);
  const Report report = tally.report(2s);
  EXPECT_NEAR(report.latency_p50.count(), 50, 0.2);
  EXPECT_NEAR(report.latency_p99.count(), 99, 0.4);
  EXPECT_DOUBLE_EQ(report.requests_per_second(), 50);
}

TEST(Tally, CountsEachSecondAndOfTheWarmUpOnlyItsErrors) {
  Tally tally(kStart);
  tally.add({Outcome::unknown, {}, "early"}, kStart - 2s, kStart - 1s);
  for (const auto at : {-1ms, 0ms, 999ms, 2500ms, 3100ms})
    tally.add(executed(), kStart - 1s, kStart + at);
  const Report report = tally.report(3s);
  EXPECT_EQ(report.requests, 4U);
  EXPECT_EQ(report.errors, 1U);
  EXPECT_EQ(report.per_second, (std::vector<std::uint64_t>{2, 0, 1}));
}

TEST(Tally, CountsTheTimeSpentDraining) {
  Tally tally(kStart);
  for (const auto at : {1s, 4s, 5s}) tally.add(executed(), kStart, kStart + at);
  EXPECT_EQ(tally.report(2s).elapsed, 5s);
  EXPECT_EQ(tally.report(2s).longest_pause, 3s);
}

TEST(Tally, CountsEveryOtherOutcomeAsAnErrorWithinAPause) {
  Tally tally(kStart);
  tally.add(executed(), kStart, kStart + 1s);
  tally.add({Outcome::unknown, {}, "first"}, kStart, kStart + 2s);
  tally.add({Outcome::not_executed, {}, "second"}, kStart, kStart + 3s);
  tally.add({Outcome::failed, {}, "third"}, kStart, kStart + 4s);
  const Report report = tally.report(2s);
  EXPECT_EQ(report.requests, 1U);
  EXPECT_EQ(report.errors, 3U);
  EXPECT_EQ(report.first_error, "first");
  EXPECT_EQ(report.longest_pause, 3s);
}

}  // namespace
}  // namespace fnf::load
