#include "node/worker_pool.h"

#include <pthread.h>

namespace fnf {

void WorkerPool::start() {
  while (threads_.size() < size_) {
    threads_.emplace_back([this](const std::stop_token& stop) { help(stop); });
  }
}

void WorkerPool::for_each(std::size_t count, const Task& task) {
  if (count <= 1 || size_ == 0) return no_workers().for_each(count, task);
  Call call{task, count};
  std::unique_lock lock(mutex_);
  open_.push_back(&call);
  for (std::size_t woken = 1; woken < std::min(count, width()); ++woken) posted_.notify_one();
  while (call.begun < count) run_next(call, lock);
  call.finished.wait(lock, [&] { return call.running == 0; });
  if (call.failure) std::rethrow_exception(call.failure);
}

void WorkerPool::help(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "fnf-worker");
  std::unique_lock lock(mutex_);
  while (posted_.wait(lock, stop, [this] { return !open_.empty(); })) {
    open_.splice(open_.end(), open_, open_.begin());  // The calls take turns.
    run_next(*open_.back(), lock);
  }
}

void WorkerPool::run_next(Call& call, std::unique_lock<std::mutex>& lock) {
  const std::size_t number = call.begun++;
  if (call.begun == call.count) open_.remove(&call);
  ++call.running;
  lock.unlock();
  std::exception_ptr failure;
  try {
    call.task(number);
  } catch (...) {
    failure = std::current_exception();
  }
  lock.lock();
  if (!call.failure) call.failure = std::move(failure);
  if (--call.running == 0) call.finished.notify_one();
}

}  // namespace fnf
