#pragma once

#include <pthread.h>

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
  void start() {
    while (threads_.size() < size_) {
      threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    }
  }

  [[nodiscard]] std::size_t width() const override { return size_ + 1; }

  void for_each(std::size_t count, const Task& task) override {
    if (count <= 1 || size_ == 0) return no_workers().for_each(count, task);
    Call call{task, count};
    std::unique_lock lock(mutex_);
    for (std::size_t number = 0; number < count; ++number) waiting_.push(&call, number);
    for (std::size_t woken = 1; woken < std::min(count, width()); ++woken) posted_.notify_one();
    while (waiting_.size(&call) > 0) run_next(call, lock);
    call.finished.wait(lock, [&] { return call.unfinished == 0; });
    if (call.failure) std::rethrow_exception(call.failure);
  }

 private:
  struct Call {
    const Task& task;
    std::size_t unfinished = 0;
    std::exception_ptr failure;
    std::condition_variable finished;
  };

  void work(const std::stop_token& stop) {
    pthread_setname_np(pthread_self(), "fnf-worker");
    std::unique_lock lock(mutex_);
    while (posted_.wait(lock, stop, [this] { return !waiting_.empty(); }))
      run_next(*waiting_.next(), lock);
  }

  void run_next(Call& call, std::unique_lock<std::mutex>& lock) {
    const std::size_t number = waiting_.pop(&call);
    lock.unlock();
    std::exception_ptr failure;
    try {
      call.task(number);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (!call.failure) call.failure = std::move(failure);
    if (--call.unfinished == 0) call.finished.notify_one();
  }

  const std::size_t size_;
  std::mutex mutex_;
  std::condition_variable_any posted_;
  FairQueue<Call*, std::size_t> waiting_;  // The numbers of the tasks that nobody has begun.
  std::vector<std::jthread> threads_;
};

}  // namespace fnf
