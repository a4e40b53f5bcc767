#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "base/instant.h"

namespace fnf {

// A stage's thread. It runs its task again whenever it has been woken since the last run began, so
// many wake-ups share one run.
class StageThread {
 public:
  // How long the task usually runs. It is a hint for the kernel's scheduler.
  enum class Work : std::uint8_t { short_runs, long_runs };

  StageThread() = default;
  ~StageThread() { stop(); }
  StageThread(const StageThread&) = delete;
  StageThread& operator=(const StageThread&) = delete;

  // `name` shows in profilers and debuggers. The thread ends if `task` returns false.
  void start(const std::string& name, Work work, std::function<bool()> task);
  // Thread-safe, also before start() and after stop().
  void wake();
  // Sets an alarm. Only the earliest pending alarm is kept. Thread-safe.
  void wake_at(Instant time);
  // Lets another thread do the stage's work: the task cannot start while the result owns its lock.
  // The result owns no lock if the task is running now.
  [[nodiscard]] std::unique_lock<std::mutex> try_pause() { return {running_, std::try_to_lock}; }
  // Lets the current run finish, and joins.
  void stop();

 private:
  bool wait();

  std::mutex running_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = false;
  bool stopping_ = false;
  std::optional<Instant> alarm_;
  std::thread thread_;
};

}  // namespace fnf
