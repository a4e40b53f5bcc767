#include "node/stage_thread.h"

#include <pthread.h>

#include <utility>

namespace fnf {

void StageThread::start(const char* name, std::function<bool()> task) {
  thread_ = std::thread([this, name, task = std::move(task)] {
    pthread_setname_np(pthread_self(), name);
    while (wait() && task()) {
    }
  });
}

bool StageThread::wait() {
  std::unique_lock lock(mutex_);
  const auto due = [this] { return woken_ || stopping_; };
  if (!alarm_) {
    changed_.wait(lock, due);
  } else if (!changed_.wait_until(lock, *alarm_, due)) {
    alarm_.reset();
  }
  woken_ = false;
  return !stopping_;
}

void StageThread::wake() {
  {
    const std::lock_guard lock(mutex_);
    if (std::exchange(woken_, true)) return;
  }
  changed_.notify_one();
}

void StageThread::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

}  // namespace fnf
