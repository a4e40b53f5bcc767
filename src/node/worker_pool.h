#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/fair_queue.h"
#include "base/workers.h"

namespace fnf {

// Threads that run any stage's parallel tasks, serving the callers round robin. A caller also works
// on its own tasks, so it never waits behind another caller's.
class WorkerPool final : public Workers {
 public:
  explicit WorkerPool(std::size_t threads) : size_(threads) {}

  // Before this call, callers run all their tasks themselves.
  void start();

  [[nodiscard]] std::size_t width() const override { return size_ + 1; }
  void for_each(std::size_t count, const Task& task) override;

 private:
  struct Call {
    const Task& task;
    std::size_t unfinished = 0;
    std::exception_ptr failure;
    std::condition_variable finished;
  };

  void work(const std::stop_token& stop);
  void run_next(Call& call, std::unique_lock<std::mutex>& lock);

  const std::size_t size_;
  std::mutex mutex_;
  std::condition_variable_any posted_;
  FairQueue<Call*, std::size_t> waiting_;  // The numbers of the tasks that nobody has begun.
  std::vector<std::jthread> threads_;
};

}  // namespace fnf
