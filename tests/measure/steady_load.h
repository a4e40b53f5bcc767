#pragma once

#include <atomic>
#include <thread>

#include "measure/trial.h"

namespace fnf::test {

// Writes a few keys at a fixed pace, which leaves the machine room for other work.
class SteadyLoad {
 public:
  static constexpr int kRequestsPerSecond = 2000;

  explicit SteadyLoad(const Cluster& cluster)
      : client_(cluster, make_application("kv")),
        thread_([this](const std::stop_token& stop) { run(stop); }) {}

  ~SteadyLoad() {
    thread_.request_stop();
    thread_.join();
    EXPECT_TRUE(eventually([&] { return answered_ == sent_; }));
    EXPECT_EQ(errors_, 0U);
  }

  SteadyLoad(const SteadyLoad&) = delete;
  SteadyLoad& operator=(const SteadyLoad&) = delete;

  [[nodiscard]] std::uint64_t answered() const { return answered_; }
  // The longest that a request has waited since the last call.
  double take_longest_wait() { return seconds(longest_wait_.exchange({})); }

 private:
  void run(const std::stop_token& stop) {
    constexpr int kBurstsPerSecond = 100;
    const std::string value(128, 'v');
    for (Clock::time_point due = Clock::now(); !stop.stop_requested();
         due += 1000ms / kBurstsPerSecond) {
      std::this_thread::sleep_until(due);
      for (int i = 0; i < kRequestsPerSecond / kBurstsPerSecond; ++i) {
        client_.submit(kv::set("steady:" + std::to_string(sent_++ % 1000), value),
                       [this, due](const Result& result) { record(result, due); },
                       {.timeout = kPatience});
      }
    }
  }

  void record(const Result& result, Clock::time_point due) {
    if (!result.ok()) ++errors_;
    if (const Clock::duration wait = Clock::now() - due; wait > longest_wait_.load()) {
      longest_wait_ = wait;
    }
    ++answered_;
  }

  std::atomic<std::uint64_t> sent_ = 0;
  std::atomic<std::uint64_t> answered_ = 0;
  std::atomic<std::uint64_t> errors_ = 0;
  std::atomic<Clock::duration> longest_wait_{};
  Client client_;
  std::jthread thread_;
};

}  // namespace fnf::test
