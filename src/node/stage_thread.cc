#include "node/stage_thread.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <utility>

namespace fnf {
namespace {

// Tells Linux that the calling thread works in long stretches. Its share of the CPU stays the same,
// but threads with a moment's work no longer wait behind it. Before Linux 6.12 this does nothing.
void yield_to_short_tasks() {
  // The kernel's sched_attr, which the C library does not declare.
  struct {
    std::uint32_t size, policy;
    std::uint64_t flags;
    std::int32_t nice;
    std::uint32_t priority;
    std::uint64_t slice_ns, deadline_ns, period_ns;
  } attributes{};
  if (syscall(SYS_sched_getattr, 0, &attributes, sizeof(attributes), 0) != 0) return;
  if (attributes.policy != SCHED_OTHER) return;
  attributes.slice_ns = 10'000'000;
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

}  // namespace

void StageThread::start(const std::string& name, Work work, std::function<bool()> task) {
  thread_ = std::thread([this, name, work, task = std::move(task)] {
    pthread_setname_np(pthread_self(), name.c_str());
    if (work == Work::long_runs) yield_to_short_tasks();
    while (wait()) {
      const std::lock_guard lock(running_);
      if (!task()) return;
    }
  });
}

bool StageThread::wait() {
  std::unique_lock lock(mutex_);
  while (!woken_ && !stopping_) {
    if (!alarm_) {
      changed_.wait(lock);
    } else if (changed_.wait_until(lock, Instant(*alarm_)) == std::cv_status::timeout) {
      alarm_.reset();
      break;
    }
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

void StageThread::wake_at(Instant time) {
  {
    const std::lock_guard lock(mutex_);
    if (alarm_ && *alarm_ <= time) return;
    alarm_ = time;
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
