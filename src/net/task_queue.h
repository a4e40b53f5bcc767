#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <vector>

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
  void post(Task task);

  // Runs the waiting tasks, and the tasks that those post, so that a frame is sent in the same turn
  // of the loop that produced it. Further tasks follow for only 0.3 ms, because the sockets are
  // waiting. The queue then requests another run.
  void run();

  // Drops the waiting tasks and all later ones. Call it on the loop's thread, or while the loop is
  // not running.
  void close();

 private:
  const Task request_run_;
  std::vector<Task> running_;  // Only the loop's thread uses this.

  std::mutex mutex_;
  std::vector<Task> waiting_;
  bool run_requested_ = false;
  std::atomic<bool> closed_ = false;
};

}  // namespace fnf::net
