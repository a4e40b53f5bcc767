#include "node/scheduler.h"

namespace fnf {
namespace {

constexpr Duration kReviewInterval = std::chrono::milliseconds(200);
constexpr Duration kCrowdingSample = std::chrono::milliseconds(30);
constexpr Duration kCrowdingAgeMax = std::chrono::seconds(2);

Instant clock_time() { return std::chrono::steady_clock::now(); }

}  // namespace

void Scheduler::start() {
  for (const Stage stage : kStages) {
    StageThread& thread = threads_[raw(stage)];
    const std::string name = std::string("fnf-") + kStageNames.at(raw(stage));
    if (stage == Stage::signatures) {
      thread.start(name, StageThread::Work::long_stretches,
                   [this, stage] { return pairings_ ? run_pairings() : tasks_.run(stage); });
    } else {
      thread.start(name, StageThread::Work::moments, [this, stage] { return run(stage); });
    }
  }
  network_.every(kReviewInterval, [this] {
    spare_time_.review(clock_time(), thread_cpu_time() + Duration(help_ticks_.load()));
  });
}

void Scheduler::stop() {
  for (StageThread& thread : threads_) thread.stop();
}

// The protocol's work is always brief, and mostly ends in sending. The other two may not be, so
// they are offered only when that wakes nobody.
void Scheduler::wake(Stage stage) {
  const bool checks = stage == Stage::verification || (stage == Stage::signatures && !pairings_);
  if (!spare_time_.any() || !(stage == Stage::protocol || (checks && network_.in_loop_thread())))
    return threads_[raw(stage)].wake();
  if (!offered_[raw(stage)].exchange(true)) network_.post([this, stage] { stand_in(stage); });
}

void Scheduler::wind_up() {
  if (spare_time_.any()) network_.permit();
}

bool Scheduler::run(Stage stage) {
  const bool more = tasks_.run(stage);
  if (!network_.holds()) return more;
  const auto idle = [this, stage] { return !threads_[raw(stage)].woken(); };
  const Duration cpu = help_samplers_[raw(stage)].run([&] { network_.release(idle); });
  telemetry_.on_help(stage, cpu);
  // One long sample must not pass for a busy network.
  help_ticks_ += std::min(cpu, kReviewInterval / 20).count();
  return more;
}

void Scheduler::stand_in(Stage stage) {
  offered_[raw(stage)] = false;
  const bool checks = stage != Stage::protocol;
  const Instant now = clock_time();
  bool done = false;
  if (const auto turn = threads_[raw(stage)].try_to_stand_in();
      turn && (!checks || spare_time_.for_checks(now))) {
    telemetry_.on_stand_in(
        stage, stand_in_samplers_[raw(stage)].run([&] { done = tasks_.run_if_brief(stage); }));
    if (checks) spare_time_.spend_on_checks(now, clock_time() - now);
  }
  if (!done) threads_[raw(stage)].wake();
}

bool Scheduler::run_pairings() {
  const Instant began = clock_time();
  const Duration cpu = thread_cpu_time();
  const bool more = tasks_.run(Stage::signatures);
  signatures_cpu_ += thread_cpu_time() - cpu;
  signatures_elapsed_ += clock_time() - began;
  if (signatures_cpu_ < kCrowdingSample) return more;
  crowding_ = std::max(1.0 * signatures_elapsed_ / signatures_cpu_ - 1, 0.0);
  crowding_measured_ = clock_time();
  signatures_elapsed_ = signatures_cpu_ = {};
  return more;
}

double Scheduler::crowding() const {
  return clock_time() - crowding_measured_.load() < kCrowdingAgeMax ? crowding_.load() : 0;
}

}  // namespace fnf
