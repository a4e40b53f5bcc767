// Counts the message delays of a request. Time is virtual, so the counts are exact on any machine.
#include <gmock/gmock.h>

#include "sim/simulation.h"

namespace fnf::sim {
namespace {

constexpr Duration kOneWay = std::chrono::milliseconds(50);

class Stopwatch final : public Observer {
 public:
  explicit Stopwatch(Simulation& simulation) : timeline_(simulation.world().timeline) {
    simulation.world().observers.add(*this);
  }

  void on_submitted(const Submission& submission) override {
    sent_[submission.request] = timeline_.now();
  }
  void on_answered(const Submission& submission, const Result& result) override {
    if (result.ok())
      delays_[submission.reads].push_back((timeline_.now() - sent_[submission.request]) / kOneWay);
  }
  void reset() { delays_.clear(); }
  std::size_t reads() { return delays_[true].size(); }

  std::int64_t median(bool of_reads) {
    std::vector<std::int64_t>& all = delays_[of_reads];
    EXPECT_GE(all.size(), 10U);
    std::ranges::sort(all);
    return all.at(all.size() / 2);
  }

 private:
  const Timeline& timeline_;
  std::map<RequestId, Instant> sent_;
  std::map<bool, std::vector<std::int64_t>> delays_;
};

// A few requests a second, which seldom meet.
Scenario distant(Order order) {
  Scenario scenario;
  scenario.settings = {.app = CounterApplication::kName,
                       .order = order,
                       .certificates = Certificates::ed25519,
                       .buckets_per_replica = 1};
  scenario.network.delay = kOneWay;
  scenario.load = {.think_max = std::chrono::seconds(8), .read_percent = 50};
  scenario.recovery_max = std::chrono::seconds(60);
  return scenario;
}

std::pair<std::int64_t, std::int64_t> write_and_read_delays(const Scenario& scenario) {
  Simulation simulation(scenario);
  Stopwatch stopwatch(simulation);
  simulation.run_for(std::chrono::seconds(2));
  stopwatch.reset();
  simulation.run_for(std::chrono::seconds(90));
  const std::pair delays(stopwatch.median(false), stopwatch.median(true));
  EXPECT_THAT(simulation.finish().violations, testing::IsEmpty());
  return delays;
}

TEST(Delays, AreFiveForAWriteAndTwoForAReadInBothOrders) {
  EXPECT_THAT(write_and_read_delays(distant(Order::partitioned)), testing::Pair(5, 2));
  EXPECT_THAT(write_and_read_delays(distant(Order::total)), testing::Pair(5, 2));
}

TEST(Delays, AreSevenThroughACut) {
  Scenario scenario = distant(Order::total);
  // Each request then counts as a heavy load, so three in four go to another leader's lane.
  scenario.settings.batch_bytes_max = kKiB;
  scenario.load.request_bytes = kKiB;
  EXPECT_THAT(write_and_read_delays(scenario), testing::Pair(7, 2));
}

TEST(Delays, AreAsInThePaperWithoutBenching) {
  Scenario scenario = distant(Order::partitioned);
  scenario.settings.benching = false;
  EXPECT_THAT(write_and_read_delays(scenario), testing::Pair(7, 2));
}

// The faulty replicas withhold their slots from f others, and answer no reads.
TEST(Reads, AllCompleteAgainstAnAdversaryThatStarvesReplicas) {
  for (const Order order : {Order::partitioned, Order::total}) {
    for (const std::uint32_t replicas : {4U, 7U}) {
      Scenario scenario = saturating_scenario({.cluster = {replicas}, .adversary = "starve"});
      scenario.settings.order = order;
      scenario.load = {.think_max = std::chrono::milliseconds(50), .read_percent = 50};
      scenario.warm_up = {};
      scenario.window = {std::chrono::seconds(1)};  // In which every request has a deadline.
      Simulation simulation(scenario);
      Stopwatch stopwatch(simulation);
      const Report report = simulation.finish();
      EXPECT_THAT(report.violations, testing::IsEmpty());
      EXPECT_GT(report.attacks_fired, 0U);
      EXPECT_GT(stopwatch.reads(), 100U);
    }
  }
}

}  // namespace
}  // namespace fnf::sim
