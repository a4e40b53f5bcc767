#include "node/log_sink.h"

#include <pthread.h>

#include "base/log.h"

namespace fnf {

LogSink::LogSink(Function function) : function_(std::move(function)), thread_([this] { run(); }) {}

LogSink::~LogSink() {
  {
    const std::lock_guard lock(mutex_);
    deadline_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  }
  changed_.notify_one();
  thread_.join();
}

void LogSink::write(LogLevel level, std::string message) {
  const std::lock_guard lock(mutex_);
  if (queued_bytes_ + message.size() <= kQueuedBytesMax) {
    queued_bytes_ += message.size();
    queue_.push_back({level, std::move(message)});
  } else {
    if (queue_.empty() || queue_.back().dropped == 0) queue_.push_back({LogLevel::warning, {}});
    ++queue_.back().dropped;
    log::count_dropped_line();
  }
  changed_.notify_one();
}

void LogSink::run() {
  pthread_setname_np(pthread_self(), "fnf-log-sink");
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return !queue_.empty() || deadline_; });
    if (queue_.empty() || (deadline_ && std::chrono::steady_clock::now() > *deadline_)) return;
    const Entry entry = std::move(queue_.front());
    queue_.pop_front();
    queued_bytes_ -= entry.message.size();
    lock.unlock();
    deliver(entry);
    lock.lock();
  }
}

void LogSink::deliver(const Entry& entry) const {
  try {
    function_(entry.level,
              entry.dropped == 0 ? entry.message : log::dropped_lines_message(entry.dropped));
  } catch (...) {
    if (entry.dropped == 0) log::count_dropped_line();
  }
}

}  // namespace fnf
