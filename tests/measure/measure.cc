// The measurements behind docs/performance.md, on real processes. Each prints its figures, and
// fails only on a wrong result, never on a slow one.
#include <iostream>
#include <thread>

#include "base/quorum.h"
#include "measure/trial.h"

namespace fnf::test {
namespace {

int rate(const json& run) { return static_cast<int>(run.at("requests_per_second").get<double>()); }

// The two clusters take turns under load, so that a change in the machine's speed hits both.
void compare(const Arguments& baseline_flags, const Arguments& other_flags) {
  constexpr int kRounds = 5;
  std::array trials{std::make_unique<Trial>(baseline_flags), std::make_unique<Trial>(other_flags)};
  std::array<int, 2> rates{};
  std::array<int, 2> changes{};
  for (const auto& trial : trials) trial->bench({"--seconds", "8"});  // Lets the quotas settle.
  for (int turn = 0; turn < 2 * kRounds; ++turn) {
    const json run = trials[turn % 2]->bench({"--seconds", "6"});
    rates[turn % 2] += rate(run) / kRounds;
    changes[turn % 2] += run.at("epoch_changes").get<int>();
  }
  std::cout << rates[1] << " requests/s with " << changes[1] << " epoch changes, against "
            << rates[0] << " with " << changes[0] << ": ratio " << 1.0 * rates[1] / rates[0]
            << '\n';
}

TEST(Measure, ShortEpochsAgainstLong) {
  for (const char* app : {"noop", "kv"}) {
    std::cout << app << ": ";
    compare({"--app", app, "--set", "epoch_timeout_ms=60000"},
            {"--app", app, "--set", "epoch_timeout_ms=2000"});
  }
}

TEST(Measure, IdleCluster) {
  Trial trial({"--set", "epoch_timeout_ms=4000"});
  const double before = trial.cpu_seconds(0);
  std::this_thread::sleep_for(10s);
  std::cout << "10 s idle with 4 s epochs: " << trial.epoch() - 1 << " epoch changes, "
            << (trial.cpu_seconds(0) - before) * 10 << "% of a core for a replica\n";
  for (const ReplicaStatus& status : trial.statuses()) EXPECT_FALSE(status.standing.benched);
}

// Prints the waits of over half a second that any key had, joining those that overlap.
void print_pauses(const Incrementer& load, Clock::time_point killed) {
  std::map<Clock::time_point, Clock::time_point> waits;
  double short_max = 0;
  for (const auto& times : load.answers()) {
    for (std::size_t i = 1; i < times.size(); ++i) {
      if (times[i] - times[i - 1] > 500ms) {
        waits[times[i - 1]] = std::max(waits[times[i - 1]], times[i]);
      } else {
        short_max = std::max(short_max, seconds(times[i] - times[i - 1]));
      }
    }
  }
  for (auto wait = waits.begin(); wait != waits.end();) {
    const Clock::time_point start = wait->first;
    Clock::time_point end = wait->second;
    for (; wait != waits.end() && wait->first < end; ++wait) end = std::max(end, wait->second);
    std::cout << "a pause of " << seconds(end - start) << " s at " << seconds(start - killed)
              << ", ";
  }
  std::cout << "other waits up to " << short_max << " s";
}

double rate_between(const Incrementer& load, Clock::time_point from, Clock::time_point to) {
  double count = 0;
  for (const auto& times : load.answers()) {
    count += static_cast<double>(std::lower_bound(times.begin(), times.end(), to) -
                                 std::lower_bound(times.begin(), times.end(), from));
  }
  return count / seconds(to - from);
}

// Victims are counted on from the primary.
void fail_over(std::uint32_t replicas, const std::vector<std::uint32_t>& victims) {
  Trial trial({"--replicas", std::to_string(replicas), "--set", "epoch_timeout_ms=4000", "--set",
               "progress_timeout_ms=1000"});
  Incrementer load(trial.cluster(), 64);
  std::this_thread::sleep_for(6s);
  const std::uint32_t primary = trial.statuses().front().primary;
  const Clock::time_point killed = Clock::now();
  std::cout << "n=" << replicas << ", primary " << primary << ", killing";
  for (const std::uint32_t victim : victims) {
    trial.kill((primary + victim) % replicas);
    std::cout << ' ' << (primary + victim) % replicas;
  }
  std::this_thread::sleep_for(16s);
  load.finish();
  std::cout << ": ";
  print_pauses(load, killed);
  std::cout << "; throughput ratio "
            << rate_between(load, killed + 4s, killed + 16s) /
                   rate_between(load, killed - 5s, killed)
            << '\n';
}

TEST(Measure, Failover) {
  for (const std::uint32_t victim : {0, 1, 2}) fail_over(4, {victim});
  fail_over(7, {0, 1});
}

// The replicas that stay down are the first in line as primary, which is the slowest case.
TEST(Measure, BareQuorum) {
  for (std::uint32_t replicas = 4; replicas <= 10; ++replicas) {
    Trial trial({"--replicas", std::to_string(replicas)});
    const std::uint32_t spare = replicas - quorum(replicas);
    for (std::uint32_t id = 1; id <= spare; ++id) trial.kill(id);
    const Clock::time_point start = Clock::now();
    Incrementer load(trial.cluster(), 200);
    EXPECT_TRUE(load.advances(1));
    std::cout << "n=" << replicas << ": " << replicas - spare << " replicas commit 200 keys in "
              << seconds(Clock::now() - start) << " s";
    load.finish();

    // This client is connected already, so its request does reach the replicas that are left.
    Client client(trial.cluster(), make_application("kv"));
    EXPECT_TRUE(client.call(kv::get("0")).ok());
    trial.kill(0);
    EXPECT_FALSE(client.call(kv::incr("0"), {.timeout = 3s}).ok());
    std::cout << "; one fewer answers nothing\n";
  }
}

}  // namespace
}  // namespace fnf::test
