#include "node/telemetry.h"

#include <algorithm>

namespace fnf {

void Histogram::add(Duration length) {
  const double seconds = std::chrono::duration<double>(length).count();
  ++counts.at(std::ranges::lower_bound(kBoundsSeconds, seconds) - kBoundsSeconds.begin());
  sum += length;
}

void Telemetry::on_start(Epoch epoch) {
  const std::lock_guard lock(mutex_);
  readings_.joined_in = epoch;
}

void Telemetry::on_event(const Event& event, Instant now) {
  const std::lock_guard lock(mutex_);
  ++readings_.events[event.kind];
  if (event.kind == EventKind::proposed) {
    proposed_.emplace(event.slot, now);
  } else if (event.kind == EventKind::committed && event.slot.leader == self_) {
    if (const auto ours = proposed_.extract(event.slot)) readings_.commits.add(now - ours.mapped());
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

void Telemetry::begin(Stage stage, Instant now) {
  const std::lock_guard lock(mutex_);
  readings_.stages.at(raw(stage)).running_since = now;
}

void Telemetry::end(Stage stage, Instant now) {
  const std::lock_guard lock(mutex_);
  StageTimes& times = readings_.stages.at(raw(stage));
  const Duration length = now - std::exchange(times.running_since, std::nullopt).value_or(now);
  times.busy += length;
  if (stage == Stage::journal) readings_.syncs.add(length);
}

void Telemetry::on_inline_run(Stage stage, Duration cpu) {
  const std::lock_guard lock(mutex_);
  readings_.stages.at(raw(stage)).inline_cpu += cpu;
}

void Telemetry::on_link(ReplicaId peer, std::string failure) {
  const std::lock_guard lock(mutex_);
  readings_.link_failures[peer] = std::move(failure);
}

void Telemetry::on_revived_keys(std::size_t count) {
  const std::lock_guard lock(mutex_);
  readings_.revived_keys = count;
}

Telemetry::Readings Telemetry::read() const {
  const std::lock_guard lock(mutex_);
  return readings_;
}

}  // namespace fnf
