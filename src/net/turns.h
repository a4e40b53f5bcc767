#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <mutex>

#include "base/instant.h"

namespace fnf::net {

using Task = std::function<void()>;

// A loop's posted tasks, and the lock under which these and its handlers take turns. Whoever has
// the turn counts as the loop's thread. It has no limit of its own: each user bounds what it posts.
// Thread-safe.
class Turns {
 public:
  // `ring` makes the loop's own thread call answer(). It is not called after close().
  explicit Turns(Task ring) : ring_(std::move(ring)) {}

  void post(Task task);
  // Runs one of the loop's handlers.
  template <class Handler>
  void take(const Handler& handler) {
    const Turn turn(*this, std::unique_lock(turn_));
    if (!closed_) handler();
  }
  void answer();
  [[nodiscard]] bool in_turn() const { return current == this; }

  // As Loop::hold() and Loop::release().
  void permit() const { holding = this; }
  [[nodiscard]] bool holds() const { return holding == this; }
  void release(const std::function<bool()>& idle);

  // No task or handler starts after this, and the tasks that wait are dropped. Only in a turn, or
  // when nobody else can take one.
  void close();

 private:
  // Tasks that tasks post follow at once, but only for so long: the sockets are waiting.
  static constexpr Duration kChainMax = std::chrono::microseconds(300);

  class Turn {
   public:
    Turn(Turns& turns, std::unique_lock<std::mutex> lock);
    ~Turn();
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

   private:
    Turns& turns_;
    std::unique_lock<std::mutex> lock_;
  };

  template <class Condition>
  void run_tasks(std::size_t at_least, const Condition& may_go_on);
  Task next_task();
  void ring_if_needed();

  static inline thread_local const Turns* current = nullptr;
  static inline thread_local const Turns* holding = nullptr;

  const Task ring_;
  std::mutex turn_;
  bool answered_ = false;  // Ever. Until then the loop has not started.

  std::mutex mutex_;
  std::deque<Task> tasks_;
  bool rung_ = false;
  bool closed_ = false;  // Written under both locks.
};

}  // namespace fnf::net
