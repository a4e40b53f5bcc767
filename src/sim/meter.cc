#include "sim/meter.h"

#include "sim/aims.h"
#include "sim/authenticators.h"
#include "sim/faults.h"

namespace fnf::sim {
namespace {

double seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

}  // namespace

void Meter::on_event(ReplicaId /*replica*/, const Event& event) { ++events_[event.kind]; }

void Meter::on_delivered(Endpoint from, Endpoint to, ByteView frame) {
  if (!to.client) authenticators_ += count_authenticators(from, frame);
}

void Meter::on_answered(const Submission& /*submission*/, const Result& result) {
  if (result.outcome == Outcome::executed || result.outcome == Outcome::failed) ++requests_;
}

void Meter::on_fault(std::string_view name, ReplicaId /*victim*/) { ++faults_[std::string(name)]; }

Meter::Reading Meter::read() const {
  Reading reading{timeline_.now(), requests_, authenticators_, {}};
  for (const ReplicaId id : testbed_.replica_ids()) {
    reading.busy_times.push_back(testbed_.replica(id).processor().busy_time());
    for (const Duration link : testbed_.network().busy_times(id))
      reading.busy_times.push_back(link);
  }
  return reading;
}

void Meter::fill(Report& report) const {
  report.committed_requests = requests_;
  for (const ReplicaId id : testbed_.replica_ids()) {
    report.epochs = std::max(report.epochs, testbed_.replica(id).status().epoch);
  }
  fill_counts(report);
  if (closing_.time > opening_.time) fill_rates(report);
}

void Meter::fill_counts(Report& report) const {
  // The kinds are whichever values have a name, so a new one needs no mention here.
  constexpr EventKind kNoKind{0xff};
  for (std::uint8_t value = 0; value < raw(kNoKind); ++value) {
    const EventKind kind{value};
    if (name(kind) != name(kNoKind)) report.events.emplace(name(kind), 0);
  }
  for (const auto& [kind, count] : events_) report.events[std::string(name(kind))] = count;
  report.faults = faults_;
  for (const Fault& fault : all_faults()) report.faults.emplace(fault.name, 0);
  for (const Aim& aim : all_aims()) report.faults.emplace(aim.name, 0);
}

void Meter::fill_rates(Report& report) const {
  const double window = seconds(closing_.time - opening_.time);
  const auto requests = static_cast<double>(closing_.requests - opening_.requests);
  const auto received = static_cast<double>(closing_.authenticators - opening_.authenticators);
  report.requests_per_second = requests / window;
  if (requests > 0) report.authenticators_per_request = received / requests;
  for (std::size_t i = 0; i < opening_.busy_times.size(); ++i) {
    const double busy = seconds(closing_.busy_times[i] - opening_.busy_times[i]);
    report.bottleneck_utilisation = std::max(report.bottleneck_utilisation, busy / window);
  }
}

}  // namespace fnf::sim
