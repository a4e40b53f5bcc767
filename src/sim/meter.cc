#include "sim/meter.h"

#include <algorithm>

#include "sim/aims.h"
#include "sim/faults.h"

namespace fnf::sim {
namespace {

double in_seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

}  // namespace

void Meter::on_event(ReplicaId /*replica*/, const Event& event) {
  ++events_[raw(event.kind)];
  if (event.kind == EventKind::epoch_entered) epoch_ = std::max(epoch_, event.slot.epoch);
  if (event.kind == EventKind::leader_benched &&
      std::ranges::count(testbed_.correct_ids(), event.slot.leader) > 0) {
    correct_benched_.emplace(event.slot.epoch, event.slot.leader);
  }
}

void Meter::on_submitted(const Submission& /*submission*/) {
  submitted_.push_back(timeline_.now());
}

void Meter::on_answered(const Submission& submission, const Result& result) {
  if (result.outcome != Outcome::executed && result.outcome != Outcome::failed) return;
  latencies_.push_back(timeline_.now() - submitted_.at(submission.request));
}

void Meter::on_fault(std::string_view name, ReplicaId /*victim*/) { ++faults_[std::string(name)]; }

Meter::Reading Meter::read() const {
  Reading reading{timeline_.now(), epoch_, latencies_.size(), {}};
  for (const ReplicaId id : testbed_.correct_ids()) {
    reading.busy_times.push_back(testbed_.replica(id).processor().busy_time());
    for (const Duration link : testbed_.network().busy_times(id))
      reading.busy_times.push_back(link);
  }
  return reading;
}

void Meter::fill(Report& report) const {
  report.committed_requests = latencies_.size();
  report.epochs = raw(epoch_);
  report.correct_leaders_benched = correct_benched_.size();
  // This covers the whole run, because a window would count parts of the requests in flight.
  if (!latencies_.empty()) {
    report.authenticators_per_request =
        static_cast<double>(authenticators_) / static_cast<double>(latencies_.size());
  }
  fill_counts(report);
  if (closing_.time > opening_.time) fill_rates(report);
}

void Meter::fill_counts(Report& report) const {
  for (std::uint8_t number = 0; number <= raw(kLastEventKind); ++number)
    report.events.emplace(name(EventKind{number}), events_[number]);
  report.faults = faults_;
  for (const Fault& fault : all_faults()) report.faults.emplace(fault.name, 0);
  for (const Aim& aim : all_aims()) report.faults.emplace(aim.name, 0);
}

void Meter::fill_rates(Report& report) const {
  const double window = in_seconds(closing_.time - opening_.time);
  const auto requests = static_cast<double>(closing_.requests - opening_.requests);
  report.requests_per_second = requests / window;
  report.measured_epochs = raw(closing_.epoch) - raw(opening_.epoch);
  if (requests > 0) {
    std::vector<Duration> waits(
        latencies_.begin() + static_cast<std::ptrdiff_t>(opening_.requests),
        latencies_.begin() + static_cast<std::ptrdiff_t>(closing_.requests));
    std::sort(waits.begin(), waits.end());
    report.latency_p50_ms = 1000 * in_seconds(waits[waits.size() / 2]);
    report.latency_p99_ms = 1000 * in_seconds(waits[waits.size() * 99 / 100]);
  }
  for (std::size_t i = 0; i < opening_.busy_times.size(); ++i) {
    const double busy = in_seconds(closing_.busy_times[i] - opening_.busy_times[i]);
    report.bottleneck_utilisation = std::max(report.bottleneck_utilisation, busy / window);
  }
}

}  // namespace fnf::sim
