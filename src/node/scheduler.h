#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <optional>

#include "base/settings.h"
#include "base/token_bucket.h"
#include "net/loop.h"
#include "net/reactor.h"
#include "node/cpu_sampler.h"
#include "node/stage_thread.h"
#include "node/telemetry.h"

namespace fnf {

// Decides which thread runs each stage.
//
// The event loop that owns the sockets always runs the protocol stage, so no other thread touches
// the protocol's state. Every other stage has a thread of its own. Waking a thread can cost more
// than a small check does, so the loop runs small checks inline, under a rate limit.
class Scheduler {
 public:
  struct Tasks {
    // Returns false to end the stage's thread.
    std::function<bool(Stage)> run;
    // Returns false, having done nothing, if the waiting checks are too large to run inline.
    std::function<bool(Stage)> run_if_brief;
  };

  // Both this and `loop` must have stopped before either is destroyed.
  Scheduler(net::Loop& loop, Telemetry& telemetry, Certificates certificates, Tasks tasks);

  void start();
  // Lets the stages' own threads finish their runs, and joins them.
  void stop();

  // Thread-safe, also before start() and after stop().
  void wake(Stage stage);
  // As Host::set_alarm(). The protocol stage's alarm may be set only on the event loop.
  void wake_at(Stage stage, Instant time);

  // As Host::crowding(). Thread-safe.
  [[nodiscard]] double crowding() const;

 private:
  void run_protocol();
  void run_checks(Stage stage);
  bool run_inline(Stage stage, const std::function<bool(Stage)>& task);
  bool run_pairings();

  net::Loop& loop_;
  Telemetry& telemetry_;
  const bool pairings_;  // Whether certificates need pairings, which are too slow to run inline.
  const Tasks tasks_;
  // Only the stages that may run on the event loop have a Wakeup.
  std::array<std::optional<net::Wakeup>, kStages.size()> wakeups_;

  // Only the event loop uses these.
  net::Timer protocol_timer_;
  Instant protocol_alarm_ = Instant::max();
  TokenBucket inline_checks_;
  std::array<CpuSampler, kStages.size()> samplers_;

  std::atomic<double> crowding_ = 0;
  std::atomic<Instant> crowding_measured_{Instant()};
  // Totals since that measurement. Only the signature stage's thread uses them.
  Duration signatures_elapsed_{};
  Duration signatures_cpu_{};

  std::array<StageThread, kStages.size()> threads_;  // The protocol stage's is never started.
};

}  // namespace fnf
