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
  changed_.wait(lock, [this] { return woken_ || stopping_; });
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
