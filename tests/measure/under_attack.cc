// How much throughput one faulty replica of four leaves, against the paper's floor of 16/27.
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <thread>

#include "measure/bucket_load.h"
#include "process/harness/harness.h"
#include "process/harness/traitor_process.h"
#include "traitor/adversaries.h"

namespace fnf::test {
namespace {

// Over 16 buckets, as many as `fnf bench` keeps outstanding.
constexpr std::size_t kWindow = 2048;
constexpr std::string_view kFaultFree = "none";

load::Seconds measured_time() {
  const char* const chosen = std::getenv("FNF_ATTACK_SECONDS");
  return load::Seconds(chosen != nullptr ? std::stod(chosen) : 30);
}

struct Figures {
  BucketLoad::Sample sample;
  std::uint64_t epoch_changes = 0;
  std::uint64_t attacks_fired = 0;  // The warm-up included.

  [[nodiscard]] double rate(const BucketLoad::Answers& answers) const {
    return static_cast<double>(answers.count) / sample.elapsed.count();
  }
  [[nodiscard]] double rate() const { return rate(sample.all); }
};

class Siege final : public Harness {
 public:
  Figures run(std::string_view adversary) {
    init();
    start({1, 2, 3});
    std::optional<TraitorProcess> traitor;
    if (adversary == kFaultFree) {
      start({0});
    } else {
      traitor.emplace(cluster(), 0, adversary);
    }
    Figures figures = measure();
    await_agreement(figures.sample.all.count);
    if (traitor) {
      figures.attacks_fired = traitor->stop();
      EXPECT_GT(figures.attacks_fired, 0U) << adversary;
    }
    return figures;
  }

 private:
  void TestBody() override {}

  Figures measure() {
    BucketLoad load(cluster(), kWindow);
    std::this_thread::sleep_for(measured_time() / 4);
    const std::uint64_t first_epoch = latest_epoch();
    EXPECT_EQ(load.take().first_error, "");
    std::this_thread::sleep_for(measured_time());
    Figures figures{load.take()};
    figures.epoch_changes = latest_epoch() - first_epoch;
    EXPECT_EQ(figures.sample.first_error, "");
    return figures;
  }
};

double p99_ms(const BucketLoad::Answers& answers) {
  return load::Milliseconds(answers.latencies.quantile(0.99)).count();
}

void print(std::string_view adversary, const Figures& figures, double fault_free_rate) {
  double rate_min = figures.rate();
  double p99_max = 0;
  for (const BucketLoad::Answers& bucket : figures.sample.buckets) {
    rate_min = std::min(rate_min, figures.rate(bucket));
    p99_max = std::max(p99_max, p99_ms(bucket));
  }
  std::ostringstream line;
  line << std::fixed << std::setprecision(0) << adversary << ": " << figures.rate()
       << " requests/s, ratio " << std::setprecision(3) << figures.rate() / fault_free_rate
       << std::setprecision(0) << ", p99 " << p99_ms(figures.sample.all) << " ms; worst buckets "
       << rate_min << " requests/s, p99 " << p99_max << " ms; " << figures.epoch_changes
       << " epoch changes, " << figures.attacks_fired << " attacks\n";
  std::cout << line.str() << std::flush;
}

TEST(Measure, UnderAttack) {
  const Figures fault_free = Siege().run(kFaultFree);
  print(kFaultFree, fault_free, fault_free.rate());
  for (const std::string_view adversary : kRealAdversaries) {
    print(adversary, Siege().run(adversary), fault_free.rate());
  }
}

}  // namespace
}  // namespace fnf::test
