#include <gmock/gmock.h>

#include "fnf/error.h"
#include "sim/picture/markup.h"
#include "sim/picture/page.h"
#include "sim/run.h"
#include "sim/simulation.h"

namespace fnf::sim::picture {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Report record(const Scenario& scenario, Recording& recording) {
  Simulation simulation(scenario);
  simulation.record_to(recording);
  return simulation.finish();
}

auto shows(const std::string& name, const std::string& value) {
  return HasSubstr("<dt>" + name + "</dt><dd>" + value + "</dd>");
}

TEST(Picture, ItsFiguresAreTheReports) {
  Recording recording;
  const Report report = record(saturating_scenario({.adversary = "silent"}), recording);
  const std::string rate = fixed(report.requests_per_second, 0) + " requests/s";
  const std::string requests = std::to_string(report.committed_requests);
  EXPECT_GT(recording.window_start, 0s);
  EXPECT_EQ(recording.epochs.size(), report.epochs);
  EXPECT_THAT(page("fnf sim", report, recording),
              AllOf(HasSubstr("<code>fnf sim</code>"), shows("Throughput", rate),
                    shows("Requests committed", requests),
                    shows("Latency, p99", fixed(report.latency_p99_ms, 1) + " ms"),
                    shows("Epochs", std::to_string(report.epochs)),
                    shows("Trace digest", digest_text(report.trace_digest)),
                    // These two are the recorder's own counts.
                    HasSubstr("its mean, " + rate), HasSubstr(">" + requests + " answers")));
}

TEST(Picture, ShowsASilentLeaderBenchedAndItsBucketsWithOthers) {
  Recording recording;
  const Report report = record(saturating_scenario({.adversary = "silent"}), recording);
  const std::uint32_t silent = raw(recording.scenario.faulty.at(0));
  EXPECT_EQ(recording.lanes.at(silent).total(), 0U);
  EXPECT_TRUE(recording.epochs.at(Epoch{2}).shares.at(silent).benched);
  std::uint64_t buckets = 0;
  for (const Share& share : recording.epochs.at(Epoch{2}).shares) buckets += share.buckets;
  EXPECT_EQ(buckets, 4 * recording.scenario.settings.buckets_per_replica);
  EXPECT_THAT(page("", report, recording),
              AllOf(HasSubstr(">faulty " + std::to_string(silent)), HasSubstr(": benched<")));
}

TEST(Picture, RecordingSeesEveryFaultAndChangesNothing) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Scenario scenario = sweep_scenario(seed, "silent");
    Recording recording;
    const Report report = record(scenario, recording);
    EXPECT_EQ(report.trace_digest, Simulation(scenario).finish().trace_digest);
    Counts faults;
    for (const FaultRecord& fault : recording.faults) {
      ++faults[fault.name];
      if (!fault.aim.empty()) ++faults[fault.aim];
    }
    for (const auto& [name, count] : report.faults) EXPECT_EQ(faults[name], count) << name;
  }
}

TEST(Picture, TextStaysTextAndNothingIsLoaded) {
  const std::string text = "<script>\"&";
  Recording recording;
  Report report = record(sweep_scenario(1, "silent"), recording);
  report.violations.push_back(text);
  recording.scenario.adversary = text;
  recording.faults.push_back({1ms, ReplicaId{0}, text, text});
  EXPECT_THAT(page(text, report, recording),
              AllOf(HasSubstr("<li>&lt;script&gt;&quot;&amp;</li>"), Not(HasSubstr("<script")),
                    Not(HasSubstr("src=")), Not(HasSubstr("url(")), Not(HasSubstr("//"))));
}

TEST(Picture, ALongRunCountsEachSlotOnceInBoundedMemory) {
  constexpr std::uint64_t kEpochs = Recording::kRecordsMax + 10;
  World world(saturating_scenario({}));
  Recording recording;
  {
    Recorder recorder(world, recording);
    for (Epoch epoch = kFirstEpoch; raw(epoch) <= kEpochs; ++epoch) {
      world.timeline.run_until(world.timeline.now() + 1s);
      for (const EventKind kind :
           {EventKind::epoch_entered, EventKind::committed, EventKind::round_failed}) {
        recorder.on_event(ReplicaId{0}, {kind, {epoch, ReplicaId{2}, SlotIndex{1}}});
        recorder.on_event(ReplicaId{1}, {kind, {epoch, ReplicaId{2}, SlotIndex{1}}});
        recorder.on_event(ReplicaId{3}, {kind, {kFirstEpoch, ReplicaId{2}, SlotIndex{1}}});
      }
      recorder.on_fault("pause", ReplicaId{0});
    }
  }
  EXPECT_EQ(recording.lanes[2].total(), kEpochs);
  EXPECT_LE(recording.lanes[2].bins().size(), Series::kBinsMax);
  EXPECT_EQ(recording.epochs.size(), Recording::kRecordsMax);
  EXPECT_EQ(recording.failed_rounds.size(), Recording::kRecordsMax);
  EXPECT_EQ(recording.faults.size(), Recording::kRecordsMax);
  EXPECT_THAT(page("", {}, recording), HasSubstr("some are missing after 2001 s"));
}

TEST(Picture, OnlyASweepOfOneSeedHasOne) {
  std::string html;
  EXPECT_THROW(run_sweep({.seeds = 2}, nullptr, &html), Error);
  const SweepReport report = run_sweep({.first_seed = 3}, nullptr, &html);
  EXPECT_THAT(html, AllOf(HasSubstr(sweep_command(3, "none", false)),
                          shows("Trace digest", digest_text(report.trace_digest))));
}

}  // namespace
}  // namespace fnf::sim::picture
