#include "net/turns.h"

#include <utility>

#include "base/invariant.h"

namespace fnf::net {

Turns::Turn::Turn(Turns& turns, std::unique_lock<std::mutex> lock)
    : turns_(turns), lock_(std::move(lock)) {
  FNF_INVARIANT(current == nullptr);
  current = &turns;
}

Turns::Turn::~Turn() {
  current = nullptr;
  lock_.unlock();
  turns_.ring_if_needed();
}

void Turns::post(Task task) {
  {
    const std::lock_guard lock(mutex_);
    if (closed_) return;
    tasks_.push_back(std::move(task));
  }
  if (!in_turn() && !holds()) ring_if_needed();
}

template <class Condition>
void Turns::run_tasks(std::size_t at_least, const Condition& may_go_on) {
  const Instant end = std::chrono::steady_clock::now() + kChainMax;
  for (std::size_t done = 0; done < at_least || std::chrono::steady_clock::now() < end; ++done) {
    const Task task = may_go_on() ? next_task() : Task();
    if (!task) return;
    task();
  }
}

void Turns::answer() {
  take([this] {
    answered_ = true;
    std::unique_lock lock(mutex_);
    rung_ = false;
    const std::size_t waiting = tasks_.size();
    lock.unlock();
    run_tasks(waiting, [] { return true; });
  });
}

void Turns::release(const std::function<bool()>& idle) {
  holding = nullptr;
  if (!idle()) return ring_if_needed();
  std::unique_lock lock(turn_, std::try_to_lock);
  if (!lock) return ring_if_needed();
  const Turn turn(*this, std::move(lock));
  if (answered_) run_tasks(1, idle);
}

void Turns::close() {
  std::deque<Task> dropped;  // Their destructors may post.
  const std::lock_guard lock(mutex_);
  closed_ = true;
  dropped.swap(tasks_);
}

Task Turns::next_task() {
  const std::lock_guard lock(mutex_);
  if (tasks_.empty()) return {};
  Task task = std::move(tasks_.front());
  tasks_.pop_front();
  return task;
}

// Under the lock, so that close() waits for it.
void Turns::ring_if_needed() {
  const std::lock_guard lock(mutex_);
  if (!tasks_.empty() && !std::exchange(rung_, true)) ring_();
}

}  // namespace fnf::net
