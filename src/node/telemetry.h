#pragma once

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

  void add(Duration length);

  std::array<std::uint64_t, kBoundsSeconds.size() + 1>
      counts{};  // By bucket, not cumulative. The last is for overflow.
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

  void on_start(Epoch epoch);
  void on_event(const Event& event, Instant now);
  void begin(Stage stage, Instant now);
  void end(Stage stage, Instant now);
  void on_inline_run(Stage stage, Duration cpu);
  // `failure` is empty if the link is up.
  void on_link(ReplicaId peer, std::string failure);
  void on_revived_keys(std::size_t count);

  [[nodiscard]] Readings read() const;

 private:
  const ReplicaId self_;
  mutable std::mutex mutex_;
  Readings readings_;
  std::map<Slot, Instant> proposed_;  // The protocol's watermarks bound its size.
  std::optional<Instant> left_;
};

}  // namespace fnf
