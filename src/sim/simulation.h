#pragma once

#include <array>
#include <iosfwd>
#include <memory>

#include "sim/agreement_checker.h"
#include "sim/amnesia_checker.h"
#include "sim/conduct_checker.h"
#include "sim/deadline_checker.h"
#include "sim/double_vote_checker.h"
#include "sim/durability_checker.h"
#include "sim/exactly_once_checker.h"
#include "sim/linearizability_checker.h"
#include "sim/liveness_checker.h"
#include "sim/meter.h"
#include "sim/nemesis.h"
#include "sim/picture/recorder.h"
#include "sim/pruning_checker.h"
#include "sim/trace.h"
#include "sim/upgrade_plan.h"
#include "sim/versions_checker.h"
#include "sim/workload.h"

namespace fnf::sim {

// One deterministic run of a whole cluster in virtual time, with its clients, faults, adversary and
// checkers. Runs share nothing, so each thread may have its own.
class Simulation {
 public:
  // Throws Error if the replicas refuse the settings. A test may bring an `adversary` of its own.
  explicit Simulation(Scenario scenario, std::unique_ptr<Adversary> adversary = nullptr);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  // Prints the trace to `out`. Null turns printing off.
  void print_trace_to(std::ostream* out) { trace_.print_to(out); }
  // Call it before anything runs. `recording` is complete once this simulation is destroyed.
  void record_to(picture::Recording& recording);

  // A test that injects its own faults alternates between these, and then calls finish().
  void run_for(Duration length) { world_.timeline.run_until(world_.timeline.now() + length); }
  [[nodiscard]] Testbed& testbed() { return testbed_; }
  [[nodiscard]] World& world() { return world_; }

  // Runs the rest of the chaos phase (the one with faults), and then the later phases. Call it
  // once.
  [[nodiscard]] Report finish();

 private:
  // Runs until `done` returns true, or for as long as recovery may take. On a timeout it returns a
  // description of how long it waited.
  template <class Condition>
  std::optional<std::string> await(Condition done);
  void run(const Scenario::Phase& phase);
  void run_window();
  void await_convalescents(const std::vector<ReplicaId>& healthy);
  void run_liveness_phase();
  [[nodiscard]] bool same_contents(const std::vector<ReplicaId>& replicas);
  [[nodiscard]] std::vector<ReplicaStatus> statuses(const std::vector<ReplicaId>& replicas);

  World world_;
  std::unique_ptr<Adversary> adversary_;
  Testbed testbed_{world_, *adversary_};
  Workload workload_{world_, testbed_};
  Nemesis nemesis_{world_, testbed_};
  UpgradePlan upgrades_{world_, testbed_};
  Trace trace_{world_.timeline};
  Meter meter_{world_.timeline, testbed_};
  std::optional<picture::Recorder> recorder_;

  AgreementChecker agreement_{world_.scenario.settings.order};
  ExactlyOnceChecker exactly_once_;
  LinearizabilityChecker linearizability_{world_.scenario.settings.order};
  DeadlineChecker deadlines_;
  DoubleVoteChecker double_vote_;
  DurabilityChecker durability_;
  AmnesiaChecker amnesia_;
  PruningChecker pruning_{world_.scenario.settings.journal_bytes};
  ConductChecker conduct_{world_.scenario.faulty};
  VersionsChecker versions_{world_.scenario.first_versions, testbed_.correct_ids()};
  LivenessChecker liveness_;
  const std::array<Checker*, 11> checkers_{
      &agreement_, &exactly_once_, &linearizability_, &deadlines_, &double_vote_, &durability_,
      &amnesia_,   &pruning_,      &conduct_,         &versions_,  &liveness_};
};

}  // namespace fnf::sim
