#include "client/wait_meter.h"

#include <algorithm>
#include <cmath>

namespace fnf {
namespace {

// With less than this waiting at a leader, the client cannot be the cause of its own wait.
constexpr double kBacklogWeightMin = 16 * kKiB;

double seconds_of(Duration duration) { return std::chrono::duration<double>(duration).count(); }

template <class Value>
Value upper_median(std::vector<Value> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace

void WaitMeter::on_answered(Instant now, ReplicaId leader, Duration wait, std::size_t weight) {
  on_unanswered(now, leader, wait, weight);
  leaders_[raw(leader)].answered_weight += weight;
}

void WaitMeter::on_unanswered(Instant now, ReplicaId leader, Duration wait, std::size_t weight) {
  leaders_[raw(leader)].waits.add(std::min(wait, now - epoch_began_), static_cast<double>(weight));
}

void WaitMeter::end_period(Instant now, Leader& leader) const {
  const double length = seconds_of(now - period_began_);
  leader.rate = static_cast<double>(std::exchange(leader.answered_weight, 0)) / length;
  const double kept = std::exp2(-length / seconds_of(members_.timeouts().rate_half_life));
  leader.best_rate = std::max(leader.rate, kept * leader.best_rate);
  if (const std::optional<Duration> wait = std::exchange(leader.waits, {}).value()) {
    leader.wait = *wait;
    leader.measured = now;
  }
}

// The others' waits are remembered for a while, because users who wait for each answer soon all
// wait for the slow leader.
bool WaitMeter::is_slow(Instant now, const Configuration& configuration, ReplicaId id) const {
  const Timeouts timeouts = members_.timeouts();
  std::vector<Duration> waits;
  std::vector<double> best_rates;
  for (const ReplicaId peer : members_.ids()) {
    const Leader& other = leaders_[raw(peer)];
    if (peer == id || configuration.standing(peer).benched || !other.measured ||
        now - *other.measured > timeouts.wait_remembered)
      continue;
    waits.push_back(other.wait);
    best_rates.push_back(other.best_rate);
  }
  const Leader& leader = leaders_[raw(id)];
  if (waits.size() < members_.weak_quorum() ||
      leader.wait <= kSlowFactor * upper_median(waits) + timeouts.wait_tolerated)
    return false;
  // At full load our own backlog gathers at some leader. That leader is not to blame if it works
  // nearly as fast as the others ever have.
  const bool backlogged = leader.rate * seconds_of(leader.wait) >= kBacklogWeightMin;
  return !backlogged || 3 * leader.rate < 2 * upper_median(best_rates);
}

std::optional<WaitReport> WaitMeter::report(Instant now, const Configuration& configuration) {
  for (Leader& leader : leaders_) end_period(now, leader);
  period_began_ = now;
  if (std::ranges::count(leaders_, now, &Leader::measured) == 0) return std::nullopt;
  WaitReport report{std::vector<WaitReport::Entry>(leaders_.size())};
  for (const ReplicaId id : members_.ids()) {
    const Leader& leader = leaders_[raw(id)];
    if (leader.measured != now) continue;
    const std::int64_t wait = std::chrono::ceil<std::chrono::microseconds>(leader.wait).count();
    report.leaders[raw(id)] = {static_cast<std::uint32_t>(std::min<std::int64_t>(wait, UINT32_MAX)),
                               is_slow(now, configuration, id)};
  }
  return report;
}

}  // namespace fnf
