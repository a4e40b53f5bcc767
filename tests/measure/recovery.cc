// What absence, loss, time and a large state cost. FNF_MEASURE_MIB scales the sizes down from 1
// GiB.
#include "process/harness/recovery.h"

#include <cstdlib>
#include <iostream>

#include "base/bytes.h"
#include "load/load.h"
#include "measure/steady_load.h"

namespace fnf::test {
namespace {

constexpr std::size_t kValueBytes = 1024;

double from_environment(const char* name, double otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stod(text) : otherwise;
}

std::uint64_t large_bytes() {
  return static_cast<std::uint64_t>(from_environment("FNF_MEASURE_MIB", 1024) * kMiB);
}

// 100 MiB to the GiB.
std::uint64_t small_bytes() { return large_bytes() * 100 / 1024; }

Values values_of(std::uint64_t bytes) { return {"value", bytes / kValueBytes, kValueBytes}; }

// Slow is no failure here, so this waits ten times as long as a test would.
bool in_the_end(const std::function<bool()>& condition) {
  for (int turn = 0; turn < 10; ++turn) {
    if (eventually(condition)) return true;
  }
  return false;
}

// Under load the others move on, so it has to reach where they were at the previous look.
bool replica_3_draws_level(const Trial& trial) {
  std::uint64_t goal = trial.statuses()[0].executed_requests;
  return in_the_end([&] {
    std::this_thread::sleep_for(100ms);
    const std::vector<ReplicaStatus> all = trial.statuses();
    return all[3].executed_requests >= std::exchange(goal, all[0].executed_requests) &&
           !all[3].forgotten;
  });
}

bool replica_3_fetched_state(Trial& trial) {
  return trial.replica(3).err().find(kInstalled) != std::string::npos;
}

std::string peers_peaks(Trial& trial) {
  return std::to_string(trial.peak_mib(0)) + ", " + std::to_string(trial.peak_mib(1)) + " and " +
         std::to_string(trial.peak_mib(2)) + " MiB";
}

TEST(Measure, Absence) {
  Trial trial({});
  trial.kill(3);
  Values values = values_of(large_bytes() / 10);
  const Clock::time_point left = Clock::now();
  for (int round = 0; round < 10; ++round) values.write(trial.cluster());
  trial.await_agreement(1);
  std::cout << large_bytes() / kMiB << " MiB of requests, on a tenth as much state, went by in "
            << seconds(Clock::now() - left) << " s; the peers peaked at " << peers_peaks(trial)
            << std::endl;

  const Clock::time_point returned = Clock::now();
  trial.start({3});
  ASSERT_TRUE(replica_3_draws_level(trial));
  std::cout << "level after " << seconds(Clock::now() - returned) << " s, from the peers' "
            << (replica_3_fetched_state(trial) ? "state" : "journals") << "; it peaked at "
            << trial.peak_mib(3) << " MiB, and the peers at " << peers_peaks(trial) << std::endl;
  trial.await_agreement(1);
  trial.kill(0);
  values.expect_stored(trial.cluster());
}

// Returns the time from the wiped replica's start until it is level and votes.
double transfer(std::uint64_t bytes) {
  // With the default, the peers' journals would reach back to the start of the smaller run.
  Trial trial({"--set", "journal_bytes=" + std::to_string(std::max(small_bytes() / 4, 64 * kKiB))});
  Values values = values_of(bytes);
  EXPECT_TRUE(in_the_end([&] {
    values.write(trial.cluster());
    trial.await_agreement(1);
    return trial.has_pruned(0) && trial.has_pruned(1) && trial.has_pruned(2);
  }));
  std::cout << bytes / kMiB << " MiB: writing it, the donors peaked at " << peers_peaks(trial)
            << std::endl;
  trial.kill(3);
  std::filesystem::remove_all(trial.data(3));

  Clock::duration taken{};
  {
    SteadyLoad load(trial.cluster());
    std::this_thread::sleep_for(5s);  // The cluster benches the dead replica first.
    load.take_longest_wait();
    const std::uint64_t answered = load.answered();
    const Clock::time_point start = Clock::now();
    trial.start({3});
    EXPECT_TRUE(replica_3_draws_level(trial));
    taken = Clock::now() - start;
    EXPECT_TRUE(replica_3_fetched_state(trial));
    std::cout << "  level and voting after " << seconds(taken) << " s; it peaked at "
              << trial.peak_mib(3) << " MiB, and the donors at " << peers_peaks(trial)
              << "; meanwhile "
              << static_cast<int>(static_cast<double>(load.answered() - answered) / seconds(taken))
              << " of " << SteadyLoad::kRequestsPerSecond << " requests/s, waiting up to "
              << load.take_longest_wait() << " s" << std::endl;
    trial.kill(0);
    std::this_thread::sleep_for(1s);
  }
  values.expect_stored(trial.cluster());
  trial.await_agreement(1);
  return seconds(taken);
}

TEST(Measure, Transfer) {
  const double small = transfer(small_bytes());
  const double large = transfer(large_bytes());
  std::cout << "ratio " << large / small << '\n';
}

void print_footprint(Trial& trial) {
  std::uint64_t resident = 0;
  std::uint64_t journal = 0;
  std::uint64_t state = 0;
  for (std::uint32_t id = 0; id < 4; ++id) {
    resident = std::max(resident, trial.resident_mib(id));
    journal = std::max(journal, folder_bytes(trial.data(id), "journal-") / kMiB);
    state = std::max(state, folder_bytes(trial.data(id) / "state") / kMiB);
  }
  std::cout << "at most " << resident << " MiB resident, " << journal << " MiB of journal and "
            << state << " MiB of state" << std::endl;
}

TEST(Measure, Soak) {
  const load::Seconds length(60 * from_environment("FNF_SOAK_MINUTES", 20));
  const load::Seconds interval = std::min<load::Seconds>(1min, length / 4);
  Trial trial({});
  load::Progress last;
  load::Seconds due = interval;
  const auto sample = [&](const load::Progress& now) {
    // The last report may come just before the end.
    if (now.elapsed < std::min<load::Seconds>(due, length - 600ms) || due > length + 1ms) return;
    std::cout << static_cast<int>(now.elapsed.count()) << " s, epoch " << trial.epoch() << ": "
              << static_cast<int>(static_cast<double>(now.requests - last.requests) /
                                  (now.elapsed - last.elapsed).count())
              << " requests/s; ";
    print_footprint(trial);
    last = now;
    due += interval;
  };
  const load::Report report =
      load::run(trial.cluster(), {.seconds = length.count(), .timeout = kPatience}, sample);
  EXPECT_EQ(report.errors, 0U) << report.first_error;
  trial.await_agreement(report.requests);
  std::cout << "peak " << trial.peak_mib() << " MiB, longest pause " << report.longest_pause.count()
            << " ms\n";
}

// As each replica timed it, over several epochs.
std::vector<double> epoch_changes_ms(const Trial& trial) {
  const SteadyLoad load(trial.cluster());
  std::vector<double> lengths;
  // Compactions settle during the first few.
  for (int turn = -5; turn < 12; ++turn) {
    const std::uint64_t epoch = trial.epoch();
    EXPECT_TRUE(eventually([&] {
      std::this_thread::sleep_for(200ms);
      return trial.epoch() > epoch;
    }));
    if (turn < 0) continue;
    for (const ReplicaStatus& status : query_status(trial.cluster(), 1s)) {
      lengths.push_back(std::chrono::duration<double, std::milli>(status.epoch_change).count());
    }
  }
  std::sort(lengths.begin(), lengths.end());
  return lengths;
}

double epoch_change_ms(std::uint64_t bytes) {
  Trial trial({"--set", "epoch_timeout_ms=2000"});
  values_of(bytes).write(trial.cluster());
  trial.await_agreement(1);
  const std::vector<double> lengths = epoch_changes_ms(trial);
  const double median = lengths[lengths.size() / 2];
  EXPECT_GT(median, 0);
  std::cout << bytes / kMiB << " MiB of state: an epoch change takes " << median
            << " ms in the median of " << lengths.size() << ", from " << lengths.front() << " to "
            << lengths.back() << std::endl;
  trial.await_agreement(1);
  return median;
}

TEST(Measure, EpochChangeAgainstState) {
  const double small = epoch_change_ms(small_bytes());
  const double large = epoch_change_ms(10 * small_bytes());
  std::cout << "ratio " << large / small << '\n';
}

}  // namespace
}  // namespace fnf::test
