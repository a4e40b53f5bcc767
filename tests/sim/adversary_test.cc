#include <gmock/gmock.h>

#include "sim/adversary.h"
#include "sim/run.h"

namespace fnf::sim {
namespace {

using testing::IsEmpty;

class Against : public testing::TestWithParam<std::string_view> {
 protected:
  const std::string adversary_{GetParam()};
};

// Virtual time is a count of work, the same on every machine.
TEST_P(Against, TheDefaultRunKeepsThePapersShareOfItsThroughput) {
  const Report best = run_saturating({});
  EXPECT_GE(best.bottleneck_utilisation, 0.9);

  const Report report = run_saturating({.adversary = adversary_});
  EXPECT_THAT(report.violations, IsEmpty());
  EXPECT_GT(report.attacks_fired, 0U);
  EXPECT_EQ(report.measured_epochs, 10U);
  if (adversary_ == "mixed") return;
  EXPECT_GE(report.requests_per_second / best.requests_per_second, 16.0 / 27);
}

TEST_P(Against, ShortRunsWithFaultsFindNoViolation) {
  const SweepReport report = run_sweep({.seeds = 8, .adversary = adversary_});
  EXPECT_THAT(report.failures, IsEmpty());
  EXPECT_GT(report.attacks_fired, 0U);
  EXPECT_GT(report.events.at("level_risen"), 0U);
  EXPECT_GT(report.events.at("app_version_risen"), 0U);
}

std::vector<std::string_view> real_adversaries() {
  std::vector<std::string_view> names = adversary_names();
  std::erase(names, "none");
  return names;
}

INSTANTIATE_TEST_SUITE_P(Adversary, Against, testing::ValuesIn(real_adversaries()),
                         [](const auto& each) {
                           std::string name(each.param);
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

// In this run the epoch does not end, and the junk would never let execution rest.
TEST(Adversary, EndlessJunkDoesNotKeepTheStatesFromBeingCompared) {
  EXPECT_THAT(run_sweep({.first_seed = 61, .seeds = 1, .adversary = "heavy-signatures"}).failures,
              IsEmpty());
}

TEST(Adversary, OneSeedGivesOneRun) {
  const SweepOptions options{.seeds = adversary_names().size(), .adversary = "all"};
  EXPECT_EQ(run_sweep(options).trace_digest, run_sweep(options).trace_digest);
}

}  // namespace
}  // namespace fnf::sim
