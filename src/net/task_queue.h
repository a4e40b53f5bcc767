#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

#include "base/instant.h"

namespace fnf::net {

using Task = std::function<void()>;

// The tasks that have been posted to an event loop. The queue has no limit of its own, because each
// user bounds what it posts.
class TaskQueue {
 public:
  // `request_run` must make the loop call run() soon. The queue calls it on the posting thread,
  // once for all the tasks that arrive before that run ends. It holds no lock meanwhile, or the
  // loop could wake up only to wait for that lock.
  explicit TaskQueue(Task request_run) : request_run_(std::move(request_run)) {}

  // Thread-safe.
  void post(Task task) {
    {
      const std::lock_guard lock(mutex_);
      if (closed_) return;
      waiting_.push_back(std::move(task));
      if (std::exchange(run_requested_, true)) return;
    }
    request_run_();
  }

  // Runs the waiting tasks, and the tasks that those post, so that a frame is sent in the same turn
  // of the loop that produced it. Further tasks follow for only 0.3 ms, because the sockets are
  // waiting. The queue then requests another run.
  void run() {
    const Instant end = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
    for (int pass = 0;; ++pass) {
      {
        const std::lock_guard lock(mutex_);
        run_requested_ = !waiting_.empty();
        if (!run_requested_) return;
        if (pass >= 2 && std::chrono::steady_clock::now() >= end) break;
        running_.swap(waiting_);
      }
      for (Task& task : running_) {
        if (!closed_) std::exchange(task, nullptr)();
      }
      running_.clear();
    }
    request_run_();
  }

  // Drops the waiting tasks and all later ones. Call it on the loop's thread, or while the loop is
  // not running.
  void close() {
    std::vector<Task> dropped;  // Destroyed after the lock is released, since that may post.
    const std::lock_guard lock(mutex_);
    closed_ = true;
    dropped.swap(waiting_);
  }

 private:
  const Task request_run_;
  std::vector<Task> running_;  // Only the loop's thread uses this.

  std::mutex mutex_;
  std::vector<Task> waiting_;
  bool run_requested_ = false;
  std::atomic<bool> closed_ = false;
};

}  // namespace fnf::net
