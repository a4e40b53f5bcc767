#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <mutex>

#include "engine/host.h"

namespace fnf {

inline constexpr std::array<const char*, kStages.size()> kStageNames{
    "protocol", "verify", "signatures", "journal", "execution", "donation", "upkeep"};

struct Histogram {
  static constexpr std::array kBoundsSeconds{0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05,
                                             0.1,    0.2,   0.5,   1.0,   2.0,  5.0,  10.0};

  void add(Duration length) {
    const double seconds = std::chrono::duration<double>(length).count();
    ++counts.at(std::ranges::lower_bound(kBoundsSeconds, seconds) - kBoundsSeconds.begin());
    sum += length;
  }

  // By bucket, not cumulative. The last is for overflow.
  std::array<std::uint64_t, kBoundsSeconds.size() + 1> counts{};
  Duration sum{};
};

// Collects the timings and counts that a node measures around its engine, for the metrics and the
// health check. Thread-safe.
class Telemetry {
 public:
  struct StageTimes {
    Duration busy{};
    std::optional<Instant> running_since;
    Duration inline_cpu{};  // The CPU time that the event loop has spent on this stage.
  };

  struct Readings {
    std::map<EventKind, std::uint64_t> events;
    std::array<StageTimes, kStages.size()> stages;
    Histogram commits;  // From our proposal of a batch to its commit.
    Histogram syncs;
    Histogram epoch_changes;
    // The epoch in which the replica started, or in which it rejoined after losing its journal.
    Epoch joined_in{};
    // Why the connection to each peer last failed. The text is empty if it has come up since.
    std::map<ReplicaId, std::string> link_failures;
    std::size_t revived_keys = 0;
  };

  explicit Telemetry(ReplicaId self) : self_(self) {}

  void on_start(Epoch epoch) {
    const std::lock_guard lock(mutex_);
    readings_.joined_in = epoch;
  }

  void on_event(const Event& event, Instant now) {
    const std::lock_guard lock(mutex_);
    ++readings_.events[event.kind];
    if (event.kind == EventKind::proposed) {
      proposed_.emplace(event.slot, now);
    } else if (event.kind == EventKind::committed && event.slot.leader == self_) {
      if (const auto ours = proposed_.extract(event.slot))
        readings_.commits.add(now - ours.mapped());
    } else if (event.kind == EventKind::rejoined) {
      readings_.joined_in = event.slot.epoch;
    } else if (event.kind == EventKind::epoch_left) {
      left_ = now;
    } else if (event.kind == EventKind::epoch_entered) {
      proposed_.clear();
      if (const auto left = std::exchange(left_, std::nullopt))
        readings_.epoch_changes.add(now - *left);
    }
  }

  void begin(Stage stage, Instant now) {
    const std::lock_guard lock(mutex_);
    readings_.stages.at(raw(stage)).running_since = now;
  }

  void end(Stage stage, Instant now) {
    const std::lock_guard lock(mutex_);
    StageTimes& times = readings_.stages.at(raw(stage));
    const Duration length = now - std::exchange(times.running_since, std::nullopt).value_or(now);
    times.busy += length;
    if (stage == Stage::journal) readings_.syncs.add(length);
  }

  void on_inline_run(Stage stage, Duration cpu) {
    const std::lock_guard lock(mutex_);
    readings_.stages.at(raw(stage)).inline_cpu += cpu;
  }

  // `failure` is empty if the link is up.
  void on_link(ReplicaId peer, std::string failure) {
    const std::lock_guard lock(mutex_);
    readings_.link_failures[peer] = std::move(failure);
  }

  void on_revived_keys(std::size_t count) {
    const std::lock_guard lock(mutex_);
    readings_.revived_keys = count;
  }

  [[nodiscard]] Readings read() const {
    const std::lock_guard lock(mutex_);
    return readings_;
  }

 private:
  const ReplicaId self_;
  mutable std::mutex mutex_;
  Readings readings_;
  std::map<Slot, Instant> proposed_;  // The protocol's watermarks bound its size.
  std::optional<Instant> left_;
};

}  // namespace fnf
