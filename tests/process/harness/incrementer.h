#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <vector>

#include "apps/apps.h"
#include "apps/kv.h"
#include "fnf/client.h"
#include "process/harness/harness.h"

namespace fnf::test {

// Keeps one increment in flight on each of many keys, and checks that each reply counts on by one.
class Incrementer {
 public:
  using Clock = std::chrono::steady_clock;

  Incrementer(const Cluster& cluster, int keys)
      : answers_(keys), open_(keys), client_(cluster, make_application("kv")) {
    for (int key = 0; key < keys; ++key) increment(key);
  }

  // Whether every key gets `count` more answers.
  [[nodiscard]] bool advances(std::size_t count) const {
    const std::vector<std::vector<Clock::time_point>> before = answers();
    return eventually([&] {
      const auto now = answers();
      const auto moved = [&](const auto& a, const auto& b) { return b.size() >= a.size() + count; };
      return std::equal(before.begin(), before.end(), now.begin(), moved);
    });
  }

  // When each key's answers came.
  [[nodiscard]] std::vector<std::vector<Clock::time_point>> answers() const {
    const std::lock_guard lock(mutex_);
    return answers_;
  }

  // Ends the load, and checks the stored counts. Returns how many increments there were.
  std::uint64_t finish() {
    stopping_ = true;
    EXPECT_TRUE(eventually([&] { return open_ == 0; }));
    std::uint64_t total = 0;
    int key = 0;
    for (const auto& times : answers()) {
      const Result stored = client_.call(kv::get(std::to_string(key++)), {.timeout = kPatience});
      EXPECT_EQ(stored.reply, "$" + std::to_string(times.size())) << stored.error;
      total += times.size();
    }
    return total;
  }

 private:
  void increment(int key) {
    const auto done = [this, key](const Result& result) {
      if (record(key, result) && !stopping_) return increment(key);
      --open_;
    };
    client_.submit(kv::incr(std::to_string(key)), done, {.timeout = kPatience});
  }

  bool record(int key, const Result& result) {
    const std::lock_guard lock(mutex_);
    answers_[key].push_back(Clock::now());
    EXPECT_EQ(result.reply, ":" + std::to_string(answers_[key].size())) << result.error;
    return result.ok();
  }

  mutable std::mutex mutex_;
  std::vector<std::vector<Clock::time_point>> answers_;
  std::atomic<int> open_;
  std::atomic<bool> stopping_ = false;
  Client client_;
};

}  // namespace fnf::test
