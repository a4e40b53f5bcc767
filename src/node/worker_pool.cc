#include "node/worker_pool.h"

#include <pthread.h>

namespace fnf {

void WorkerPool::start() {
  while (threads_.size() < size_) {
    threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
  }
}

void WorkerPool::for_each(std::size_t count, const Task& task) {
  if (count <= 1 || size_ == 0) return no_workers().for_each(count, task);
  Call call{task, count};
  std::unique_lock lock(mutex_);
  for (std::size_t number = 0; number < count; ++number) waiting_.push(&call, number);
  for (std::size_t woken = 1; woken < std::min(count, width()); ++woken) posted_.notify_one();
  while (waiting_.size(&call) > 0) run_next(call, lock);
  call.finished.wait(lock, [&] { return call.unfinished == 0; });
  if (call.failure) std::rethrow_exception(call.failure);
}

void WorkerPool::work(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "fnf-worker");
  std::unique_lock lock(mutex_);
  while (posted_.wait(lock, stop, [this] { return !waiting_.empty(); }))
    run_next(*waiting_.next(), lock);
}

void WorkerPool::run_next(Call& call, std::unique_lock<std::mutex>& lock) {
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

}  // namespace fnf
