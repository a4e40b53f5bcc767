#pragma once

#include <array>
#include <atomic>
#include <functional>

#include "base/settings.h"
#include "net/loop.h"
#include "node/cpu_sampler.h"
#include "node/spare_time.h"
#include "node/stage_thread.h"
#include "node/telemetry.h"

namespace fnf {

// Decides which thread runs a stage. Each has its own. But waking that can cost more than the work,
// so the network's thread stands in for brief jobs, for as long as it has time to spare. Meanwhile
// a stage that has finished also does what it would have woken the network's thread for.
class Scheduler {
 public:
  struct Tasks {
    // Returns false to end the stage's thread.
    std::function<bool(Stage)> run;
    // Returns false, having done nothing, if the work is not brief.
    std::function<bool(Stage)> run_if_brief;
  };

  // Both this and `network` must have stopped before either is destroyed.
  Scheduler(net::Loop& network, Telemetry& telemetry, Certificates certificates, Tasks tasks)
      : network_(network),
        telemetry_(telemetry),
        pairings_(certificates == Certificates::bls),
        tasks_(std::move(tasks)) {}

  void start();
  // Lets the stages' own threads finish their runs, and joins them.
  void stop();

  // Thread-safe, also before start() and after stop().
  void wake(Stage stage);
  void wake_at(Stage stage, Instant time) { threads_[raw(stage)].wake_at(time); }

  // As Host's. Thread-safe.
  void wind_up();
  [[nodiscard]] double crowding() const;

 private:
  bool run(Stage stage);
  bool run_pairings();
  void stand_in(Stage stage);

  net::Loop& network_;
  Telemetry& telemetry_;
  const bool pairings_;  // They are never brief, and only they make crowding worth measuring.
  const Tasks tasks_;
  std::array<std::atomic<bool>, kStages.size()> offered_{};  // To the network's thread.
  SpareTime spare_time_;
  std::array<CpuSampler, kStages.size()> stand_in_samplers_;
  std::array<CpuSampler, kStages.size()> help_samplers_;
  std::atomic<Duration::rep> help_ticks_ = 0;
  std::atomic<double> crowding_ = 0;
  std::atomic<Instant> crowding_measured_{Instant()};
  // For the signature stage's thread only, since then.
  Duration signatures_elapsed_{};
  Duration signatures_cpu_{};
  std::array<StageThread, kStages.size()> threads_;
};

}  // namespace fnf
