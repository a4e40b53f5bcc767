#include "node/scheduler.h"

#include "base/costs.h"
#include "base/invariant.h"

namespace fnf {
namespace {

constexpr Duration kCrowdingSample = std::chrono::milliseconds(30);
constexpr Duration kCrowdingAgeMax = std::chrono::seconds(2);

Instant clock_time() { return std::chrono::steady_clock::now(); }

}  // namespace

Scheduler::Scheduler(net::Loop& loop, Telemetry& telemetry, Certificates certificates, Tasks tasks)
    : loop_(loop),
      telemetry_(telemetry),
      pairings_(certificates == Certificates::bls),
      tasks_(std::move(tasks)),
      protocol_timer_(*loop.reactor()) {
  wakeups_[raw(Stage::protocol)].emplace(*loop.reactor(), [this] { run_protocol(); });
  for (const Stage stage : {Stage::verification, Stage::signatures}) {
    if (stage == Stage::signatures && pairings_) continue;
    wakeups_[raw(stage)].emplace(*loop.reactor(), [this, stage] { run_checks(stage); });
  }
}

void Scheduler::start() {
  for (const Stage stage : kStages) {
    if (stage == Stage::protocol) continue;
    const bool signatures = stage == Stage::signatures;
    threads_[raw(stage)].start(
        std::string("fnf-") + kStageNames.at(raw(stage)),
        signatures ? StageThread::Work::long_runs : StageThread::Work::short_runs,
        [this, stage, measured = signatures && pairings_] {
          return measured ? run_pairings() : tasks_.run(stage);
        });
  }
}

void Scheduler::stop() {
  for (StageThread& thread : threads_) thread.stop();
}

void Scheduler::wake(Stage stage) {
  if (const std::optional<net::Wakeup>& wakeup = wakeups_[raw(stage)]) return wakeup->signal();
  threads_[raw(stage)].wake();
}

void Scheduler::wake_at(Stage stage, Instant time) {
  if (stage != Stage::protocol) return threads_[raw(stage)].wake_at(time);
  FNF_INVARIANT(loop_.in_loop_thread());
  if (protocol_alarm_ <= time) return;
  protocol_alarm_ = time;
  protocol_timer_.set(time - clock_time(), [this] {
    protocol_alarm_ = Instant::max();
    run_protocol();
  });
}

void Scheduler::run_protocol() { run_inline(Stage::protocol, tasks_.run); }

// The stage's own thread takes the checks if it is running already, if they are large, or if the
// event loop has used up its budget for them.
void Scheduler::run_checks(Stage stage) {
  const Instant began = clock_time();
  bool done = false;
  if (const auto paused = threads_[raw(stage)].try_pause();
      paused && inline_checks_.allows(began, cost::kInlineCheckBurst)) {
    done = run_inline(stage, tasks_.run_if_brief);
    inline_checks_.charge(began, cost::kInlineCheckFactor * (clock_time() - began));
  }
  if (!done) threads_[raw(stage)].wake();
}

bool Scheduler::run_inline(Stage stage, const std::function<bool(Stage)>& task) {
  bool result = false;
  const Duration cpu = samplers_[raw(stage)].run([&] { result = task(stage); });
  if (cpu > Duration()) telemetry_.on_inline_run(stage, cpu);
  return result;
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
