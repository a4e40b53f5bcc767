#pragma once

#include <pthread.h>

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

namespace fnf {

// Runs the state cache's write-backs, one at a time.
class WriterThread {
 public:
  using Task = std::packaged_task<void()>;

  WriterThread() = default;
  WriterThread(const WriterThread&) = delete;
  WriterThread& operator=(const WriterThread&) = delete;

  // It finishes the task that it has been given.
  ~WriterThread() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    changed_.notify_one();
    thread_.join();
  }

  // The previous task must have finished.
  void start(Task task) {
    const std::lock_guard lock(mutex_);
    task_ = std::move(task);
    changed_.notify_one();
  }

 private:
  // Returns an empty task when it is time to stop.
  Task await_task() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return task_.valid() || stopping_; });
    return std::exchange(task_, {});
  }

  void run() {
    ::pthread_setname_np(::pthread_self(), "fnf-write-back");
    while (true) {
      Task task = await_task();
      if (!task.valid()) return;
      task();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  Task task_;
  bool stopping_ = false;
  std::thread thread_{[this] { run(); }};
};

}  // namespace fnf
