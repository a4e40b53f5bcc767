#include "sim/simulation.h"

#include "sim/describe.h"

namespace fnf::sim {
namespace {

using std::chrono::milliseconds;

constexpr Duration kPollInterval = milliseconds(5);
// Settings can put the deadline days of virtual time away. This limit on steps bounds the real time
// that a stuck run takes.
constexpr std::uint64_t kRecoveryStepsMax = 50'000'000;

}  // namespace

Simulation::Simulation(Scenario scenario, std::unique_ptr<Adversary> adversary)
    : world_(std::move(scenario)),
      adversary_(adversary ? std::move(adversary) : make_adversary(world_.scenario.adversary)) {
  world_.observers.add(trace_);
  world_.observers.add(meter_);
  for (Checker* checker : checkers_) world_.observers.add(*checker);
  world_.observers.add(nemesis_);
  adversary_->start(world_, testbed_);
  meter_.open_window();
}

void Simulation::record_to(picture::Recording& recording) {
  world_.observers.add(recorder_.emplace(world_, recording));
}

Report Simulation::finish() {
  run_for(std::max(Duration(0), world_.scenario.chaos - world_.timeline.elapsed()));
  adversary_->end_partitions();
  if (world_.scenario.window.length_max > Duration(0)) run_window();
  meter_.close_window();
  if (recorder_) recorder_->close_window();
  run_liveness_phase();

  Report report;
  for (const Checker* checker : checkers_) {
    const std::vector<std::string>& found = checker->violations();
    report.violations.insert(report.violations.end(), found.begin(), found.end());
  }
  meter_.fill(report);
  report.attacks_fired = adversary_->attacks_fired();
  report.trace_digest = trace_.digest();
  return report;
}

void Simulation::run(const Scenario::Phase& phase) {
  const Instant end = world_.timeline.now() + phase.length_max;
  const Epoch first = meter_.epoch();
  while (raw(meter_.epoch()) - raw(first) < phase.epochs && world_.timeline.now() < end) {
    world_.timeline.run_until(std::min(end, world_.timeline.next_due()));
  }
}

void Simulation::run_window() {
  if (world_.scenario.chaos > Duration(0)) nemesis_.calm();
  workload_.set_deadlines();
  run(world_.scenario.warm_up);
  meter_.open_window();
  if (recorder_) recorder_->open_window();
  run(world_.scenario.window);
}

template <class Condition>
std::optional<std::string> Simulation::await(Condition done) {
  Timeline& timeline = world_.timeline;
  const Instant start = timeline.now();
  const Instant deadline = start + world_.scenario.recovery_max;
  const std::uint64_t last_step = timeline.steps() + kRecoveryStepsMax;
  while (!done()) {
    if (timeline.now() >= deadline || timeline.steps() >= last_step) {
      const auto waited = std::chrono::duration_cast<milliseconds>(timeline.now() - start);
      const char* unit = timeline.now() < deadline ? " ms, when the simulator gave up" : " ms";
      return std::to_string(waited.count()) + unit;
    }
    timeline.run_until(
        std::min(deadline, std::max(timeline.now() + kPollInterval, timeline.next_due())));
  }
  return std::nullopt;
}

void Simulation::await_convalescents(const std::vector<ReplicaId>& healthy) {
  for (const ReplicaId id : healthy) {
    const ReplicaHost& host = testbed_.replica(id);
    if (const auto waited = await([&] { return !host.convalescent(); })) {
      liveness_.judge_convalescent(host.status(), *waited);
    }
  }
}

void Simulation::run_liveness_phase() {
  workload_.stop();
  std::vector<ReplicaId> healthy = nemesis_.relent();
  await_convalescents(healthy);
  nemesis_.thin_out(healthy);
  for (const ReplicaId id : healthy) trace_.note(describe(id) + ": healthy from now on");
  liveness_.begin(world_.scenario.load.clients, world_.members().buckets());
  workload_.probe(world_.timeline.now() + world_.scenario.recovery_max);
  const std::optional<std::string> waited = await([&] {
    if (!liveness_.all_served() || !deadlines_.all_answered()) return false;
    adversary_->end_junk();
    const std::vector<ReplicaStatus> now = statuses(healthy);
    return LivenessChecker::converged(now) && now.front().epoch > world_.scenario.closings_min &&
           same_contents(healthy);
  });
  if (!waited) return;
  liveness_.judge(statuses(healthy), *waited);
  liveness_.judge_contents(same_contents(healthy), *waited);
}

bool Simulation::same_contents(const std::vector<ReplicaId>& replicas) {
  std::set<std::uint64_t> contents;
  for (const ReplicaId id : replicas)
    contents.insert(testbed_.replica(id).folder().store.contents());
  return contents.size() <= 1;
}

std::vector<ReplicaStatus> Simulation::statuses(const std::vector<ReplicaId>& replicas) {
  std::vector<ReplicaStatus> all;
  all.reserve(replicas.size());
  for (const ReplicaId id : replicas) all.push_back(testbed_.replica(id).status());
  return all;
}

}  // namespace fnf::sim
