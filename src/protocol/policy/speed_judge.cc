#include "protocol/policy/speed_judge.h"

#include <algorithm>

namespace fnf {

SpeedJudge::SpeedJudge(const Core& core, const Peers& peers, const RoundTrips& round_trips)
    : core_(core),
      peers_(peers),
      round_trips_(round_trips),
      records_(core.members.size(), Record(timeouts_)) {}

void SpeedJudge::on_epoch(std::optional<Duration> opening) {
  const Configuration& configuration = core_.configuration();
  cut_meter_.reset();
  if (active() && core_.members.uses_cuts())
    cut_meter_.emplace(core_.members, configuration.primary);
  for (const ReplicaId id : core_.members.ids()) {
    Record& record = records_[raw(id)];
    if (id != configuration.primary) record.cuts.clear();
    // A leader that returns from the bench is on trial afresh.
    if (configuration.standing(id).benched) {
      record.waits.clear();
    } else {
      record.last = Complaint::none;
    }
  }
  // Rule J5. Of the last f+1 openings, one is likely to have been a correct replica's.
  opened_slowly_ =
      opening && !openings_.empty() &&
      *opening > kSlowFactor * std::ranges::min(openings_) + timeouts_.opening_tolerated;
  if (opening) openings_.push_back(*opening);
  if (openings_.size() > core_.members.weak_quorum()) openings_.pop_front();
}

template <class Measure>
Duration SpeedJudge::of_quorum(Measure measure) const {
  std::vector<Duration> values;
  for (const ReplicaId id : core_.members.ids())
    values.push_back(id == core_.self ? Duration() : measure(id));
  std::ranges::sort(values);
  return values[core_.members.quorum() - 1];
}

// A peer that we have not measured counts as very far.
Duration SpeedJudge::quorum_distance() const {
  return of_quorum(
      [&](ReplicaId id) { return round_trips_.distance(id).value_or(timeouts_.progress); });
}

// Rule J3. A process that is paused misses ticks, so its heartbeats lie further apart by its own
// clock. The network's delay has no part in that.
void SpeedJudge::on_heartbeat(ReplicaId from, const Heartbeat& heartbeat) {
  if (heartbeat.clocks.size() != records_.size()) return;
  Record& record = records_[raw(from)];
  const std::uint64_t clock = heartbeat.clocks[raw(from)];
  const std::uint64_t before = std::exchange(record.clock, clock);
  if (before == 0 || clock <= before) return;
  const auto longest = std::chrono::floor<std::chrono::microseconds>(timeouts_.progress);
  record.beat = std::chrono::microseconds(std::min<std::uint64_t>(clock - before, longest.count()));
  const Duration usual = std::max(timeouts_.heartbeat,
                                  of_quorum([&](ReplicaId id) { return records_[raw(id)].beat; }));
  record.stalls.note(record.beat > usual * 3 / 2, record.beat);
}

void SpeedJudge::on_committed(Instant now, const Batch& batch) {
  if (cut_meter_ && batch.header.slot.epoch == core_.epoch()) cut_meter_->on_committed(now, batch);
}

void SpeedJudge::look(Instant now) {
  if (cut_meter_) cut_meter_->look(now, core_.history().current());
}

void SpeedJudge::on_tick(Instant now) {
  if (++ticks_ % in_ticks(&Timeouts::judging_period) != 0) return;
  const std::vector<ClientTestimony::Finding> findings = testimony_.end_period();
  // Everyone waits during an epoch change.
  if (core_.changer().left()) return;
  for (std::size_t id = 0; id < records_.size(); ++id) {
    records_[id].wait = findings[id].wait;
    records_[id].waits.note(findings[id].slow, timeouts_.judging_period);
  }
  if (!cut_meter_) return;
  records_[raw(core_.configuration().primary)].cuts.note(
      cut_meter_->end_period(now, quorum_distance()), timeouts_.judging_period);
}

Complaint SpeedJudge::own_evidence(ReplicaId id, Duration usual_distance) const {
  if (records_[raw(id)].stalls.accuses()) return Complaint::stalls;
  const bool far = round_trips_.distance(id).value_or(Duration()) >
                   kSlowFactor * usual_distance + timeouts_.distance_tolerated;
  return far ? Complaint::far : Complaint::none;
}

// Rule J3. Only n - quorum replicas can be benched, and one that is merely far or limping makes way
// for any other that we accuse.
Complaint SpeedJudge::unfitness(Instant now, ReplicaId id) const {
  const Duration usual = quorum_distance();
  const Complaint complaint = own_evidence(id, usual);
  if (complaint == Complaint::none) return complaint;
  const auto fit = std::ranges::count_if(core_.members.ids(), [&](ReplicaId peer) {
    const Record& record = records_[raw(peer)];
    return !core_.configuration().standing(peer).benched && !silent(now, peer) &&
           record.last == Complaint::none && !record.waits.accuses() && !record.cuts.accuses() &&
           own_evidence(peer, usual) == Complaint::none;
  });
  return fit >= core_.members.quorum() ? complaint : Complaint::none;
}

Complaint SpeedJudge::complaint(Instant now, ReplicaId id) const {
  if (!active() || id == core_.self) return Complaint::none;
  if (const Complaint unfit = unfitness(now, id); unfit != Complaint::none) return unfit;
  const Record& record = records_[raw(id)];
  if (record.cuts.accuses()) return Complaint::cuts;
  return record.waits.accuses() ? Complaint::waits : Complaint::none;
}

// Slowness that follows a hot bucket from leader to leader soon fills the bench. So it cannot keep
// ending epochs.
bool SpeedJudge::wants_change(Instant now) const {
  const auto benched =
      std::ranges::count(core_.configuration().standings, true, &Standing::benched);
  if (benched >= core_.members.size() - core_.members.quorum()) return false;
  return std::ranges::any_of(core_.members.ids(), [&](ReplicaId id) {
    const Record& record = records_[raw(id)];
    const Complaint found = complaint(now, id);
    if (found == Complaint::none || core_.configuration().buckets_of(id) == 0) return false;
    return found == Complaint::far || record.waits.ends_epoch() || record.cuts.ends_epoch() ||
           (found == Complaint::stalls && record.stalls.ends_epoch());
  });
}

bool SpeedJudge::vouches_for(Instant now, ReplicaId id) const {
  if (!active() || id == core_.self) return true;
  return unfitness(now, id) == Complaint::none &&
         !(opened_slowly_ && id == core_.configuration().primary);
}

std::vector<LeaderVerdict> SpeedJudge::verdicts(Instant now) const {
  std::vector<LeaderVerdict> verdicts;
  for (const ReplicaId id : core_.members.ids()) {
    const Record& record = records_[raw(id)];
    const Complaint found = silent(now, id) ? Complaint::silent : complaint(now, id);
    verdicts.push_back({record.wait, found != Complaint::none ? found : record.last});
  }
  return verdicts;
}

}  // namespace fnf
