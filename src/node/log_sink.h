#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "base/bytes.h"
#include "base/instant.h"
#include "fnf/node.h"

namespace fnf {

// Passes a replica's log messages to the program's own function, from a separate thread and through
// a bounded queue. So a function that is slow, blocks or throws cannot affect the replica.
// Thread-safe.
class LogSink {
 public:
  using Function = decltype(NodeOptions::log_sink);

  static constexpr std::size_t kQueuedBytesMax = 256 * kKiB;

  explicit LogSink(Function function);
  // Delivers queued messages for up to a second. It always waits for a call that is in progress,
  // because the function may use objects that the program destroys next.
  ~LogSink();
  LogSink(const LogSink&) = delete;
  LogSink& operator=(const LogSink&) = delete;

  // Queues the message, or drops it if the queue is full. It never waits for the function.
  void write(LogLevel level, std::string message);

 private:
  struct Entry {
    LogLevel level;
    std::string message;
    std::uint64_t dropped = 0;  // If not 0, the entry stands for this many dropped messages.
  };

  void run();
  void deliver(const Entry& entry) const;

  const Function function_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Entry> queue_;
  std::size_t queued_bytes_ = 0;
  std::optional<Instant> deadline_;  // The destructor sets it.
  std::thread thread_;
};

}  // namespace fnf
