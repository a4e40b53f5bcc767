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

// A thread that runs one task again whenever it has been woken since the last run began.
class StageThread {
 public:
  enum class Work : std::uint8_t { moments, long_stretches };

  StageThread() = default;
  ~StageThread() { stop(); }
  StageThread(const StageThread&) = delete;
  StageThread& operator=(const StageThread&) = delete;

  // `name` shows in profilers and debuggers. The thread ends if `task` returns false.
  void start(const std::string& name, Work work, std::function<bool()> task);
  // Thread-safe, also before start() and after stop().
  void wake();
  // Thread-safe. The earliest pending time counts.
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
