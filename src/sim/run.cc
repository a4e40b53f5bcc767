#include "sim/run.h"

#include <atomic>
#include <mutex>
#include <ostream>
#include <thread>

#include "cluster/settings_table.h"
#include "fnf/error.h"
#include "sim/abort_note.h"
#include "sim/picture/page.h"
#include "sim/simulation.h"

namespace fnf::sim {
namespace {

Report run(const Scenario& scenario, std::ostream* trace, picture::Recording* recording) {
  Simulation simulation(scenario);
  if (recording != nullptr) simulation.record_to(*recording);
  if (trace != nullptr) {
    *trace << "replicas=" << scenario.replicas;
    for (const auto& [name, value] : list_settings(scenario.settings)) {
      *trace << ' ' << name << '=' << value;
    }
    *trace << " adversary=" << scenario.adversary;
    for (const ReplicaId id : scenario.faulty) *trace << ' ' << raw(id);
    *trace << '\n';
  }
  simulation.print_trace_to(trace);
  return simulation.finish();
}

Report run_seed(std::uint64_t seed, const SweepOptions& options, std::ostream* trace,
                std::string* page) {
  const std::string command = sweep_command(seed, options.adversary, options.real_crypto);
  const AbortNote note(command);
  picture::Recording recording;
  Report report;
  try {
    report = run(sweep_scenario(seed, options.adversary, options.real_crypto), trace,
                 page != nullptr ? &recording : nullptr);
  } catch (const std::exception& error) {
    report.violations = {std::string("exception: ") + error.what()};
  }
  if (page != nullptr) *page = picture::page(command, report, recording);
  return report;
}

void add(SweepReport& sweep, std::uint64_t seed, const Report& report) {
  ++sweep.seeds;
  if (!report.violations.empty()) sweep.failures[seed] = report.violations;
  sweep.committed_requests += report.committed_requests;
  sweep.attacks_fired += report.attacks_fired;
  sweep.epochs_min = std::min(sweep.epochs_min, report.epochs);
  sweep.trace_digest += report.trace_digest;
  for (const auto& [name, count] : report.events) sweep.events[name] += count;
  for (const auto& [name, count] : report.faults) sweep.faults[name] += count;
}

}  // namespace

Report run_saturating(const RunOptions& options, std::ostream* trace, std::string* page) {
  const std::string command = saturating_command(options);
  const AbortNote note(command);
  picture::Recording recording;
  Report report = run(saturating_scenario(options), trace, page != nullptr ? &recording : nullptr);
  if (page != nullptr) *page = picture::page(command, report, recording);
  return report;
}

SweepReport run_sweep(const SweepOptions& options, std::ostream* trace, std::string* page) {
  if (trace != nullptr && options.seeds != 1) throw Error("only a sweep of 1 seed can be traced");
  if (page != nullptr && options.seeds != 1)
    throw Error("only a sweep of 1 seed can have a report");
  if (options.adversary != "all") make_adversary(options.adversary);  // Only to check the name.
  SweepReport sweep;
  std::mutex mutex;
  std::atomic<std::uint64_t> taken = 0;
  const auto work = [&] {
    for (std::uint64_t next = taken++; next < options.seeds; next = taken++) {
      const std::uint64_t seed = options.first_seed + next;
      const Report report = run_seed(seed, options, trace, page);
      const std::lock_guard lock(mutex);
      add(sweep, seed, report);
    }
  };
  std::vector<std::thread> helpers;
  for (std::uint32_t job = 1; job < options.jobs; ++job) helpers.emplace_back(work);
  work();
  for (std::thread& helper : helpers) helper.join();
  return sweep;
}

}  // namespace fnf::sim
