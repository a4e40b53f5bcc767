#include "net/task_queue.h"

#include <utility>

#include "base/instant.h"

namespace fnf::net {

void TaskQueue::post(Task task) {
  {
    const std::lock_guard lock(mutex_);
    if (closed_) return;
    waiting_.push_back(std::move(task));
    if (std::exchange(run_requested_, true)) return;
  }
  request_run_();
}

void TaskQueue::run() {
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

void TaskQueue::close() {
  std::vector<Task> dropped;  // Destroyed after the lock is released, since that may post.
  const std::lock_guard lock(mutex_);
  closed_ = true;
  dropped.swap(waiting_);
}

}  // namespace fnf::net
