#include "node/scheduler.h"

#include <ctime>

namespace fnf {
namespace {

constexpr Duration kReviewInterval = std::chrono::milliseconds(200);
constexpr Duration kCrowdingSample = std::chrono::milliseconds(30);

Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

void Scheduler::start() {
  for (const Stage stage : kStages) {
    StageThread& thread = threads_[raw(stage)];
    const std::string name = std::string("fnf-") + kStageNames.at(raw(stage));
    if (stage == Stage::signatures) {
      thread.start(name, StageThread::Work::long_stretches, [this] { return run_signatures(); });
    } else {
      thread.start(name, StageThread::Work::moments, [this, stage] { return tasks_.run(stage); });
    }
  }
  network_.every(kReviewInterval, [this] { review_spare_time(); });
}

void Scheduler::stop() {
  for (StageThread& thread : threads_) thread.stop();
}

// The protocol's work is always brief, and mostly ends in sending. The other two may not be, so
// they are offered only when that wakes nobody.
void Scheduler::wake(Stage stage) {
  const bool checks = stage == Stage::verification || stage == Stage::signatures;
  if (!spare_time_ || !(stage == Stage::protocol || (checks && network_.in_loop_thread())))
    return threads_[raw(stage)].wake();
  if (!offered_[raw(stage)].exchange(true)) network_.post([this, stage] { stand_in(stage); });
}

bool Scheduler::run_signatures() {
  const Instant began = std::chrono::steady_clock::now();
  const Duration cpu = thread_cpu_time();
  const bool more = tasks_.run(Stage::signatures);
  signatures_cpu_ += thread_cpu_time() - cpu;
  signatures_elapsed_ += std::chrono::steady_clock::now() - began;
  if (signatures_cpu_ < kCrowdingSample) return more;
  crowding_ = std::max(
      1.0 * std::exchange(signatures_elapsed_, {}) / std::exchange(signatures_cpu_, {}) - 1, 0.0);
  return more;
}

void Scheduler::stand_in(Stage stage) {
  offered_[raw(stage)] = false;
  if (const auto turn = threads_[raw(stage)].try_to_stand_in()) {
    const Duration before = thread_cpu_time();
    if (tasks_.run_if_brief(stage))
      return telemetry_.on_stand_in(stage, thread_cpu_time() - before);
  }
  threads_[raw(stage)].wake();
}

void Scheduler::review_spare_time() {
  const Instant now = std::chrono::steady_clock::now();
  const Duration cpu = thread_cpu_time();
  spare_time_ = has_spare_time(spare_time_, cpu - cpu_when_reviewed_, now - reviewed_);
  reviewed_ = now;
  cpu_when_reviewed_ = cpu;
}

}  // namespace fnf
