#include "protocol/policy/pacemaker.h"

#include <algorithm>

namespace fnf {

Pacemaker::Pacemaker(const Core& core, Requests& ask, const Peers& peers,
                     const RequestTimers& requests, SpeedJudge& judge, Instant now)
    : core_(core),
      ask_(ask),
      peers_(peers),
      requests_(requests),
      judge_(judge),
      started_(now),
      leaders_(core.members.size()),
      cut_(core.members.size()),
      awaited_(cut_) {
  for (const ReplicaId owner : core.configuration().owners) leaders_[raw(owner)].serving = true;
}

void Pacemaker::on_committed(Instant now, const Batch& batch) {
  LeaderTimers& timers = leaders_[raw(batch.header.slot.leader)];
  const Duration took = now - timers.last_commit.value_or(started_);
  timers.linger = batch.header.requests > 1 ? std::min(took, timeouts_.linger_max) : Duration();
  timers.last_commit = now;
  timers.owed_since.reset();
  // The clients of a leader that has used up its quota wait until the epoch ends. But the other
  // leaders need some time too, or their quotas would only ever shrink.
  if (!quota_deadline_ && lanes_.lane(batch.header.slot.leader).exhausted()) {
    const Duration wait = std::min(age(now) / 4, timeouts_.quota_wait_max);
    quota_deadline_ = std::max(now + wait, started_ + timeouts_.quota_wait_max);
  }
  for (std::size_t lane = 0; lane < batch.cut.size(); ++lane) {
    cut_[lane] = std::max(cut_[lane], batch.cut[lane]);
  }
}

std::optional<EventKind> Pacemaker::check(Instant now) {
  bool any_overdue = cut_overdue(now);
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) {
    update(now, ReplicaId{id});
    any_overdue = overdue(now, ReplicaId{id}) || any_overdue;
  }
  if (age(now) >= epoch_timeout_) return EventKind::requested_on_timer;
  if (const auto reason = check_finished(now)) return reason;
  if (benching_ && quota_deadline_ && has_come(now, *quota_deadline_))
    return EventKind::requested_on_quotas;
  if (any_overdue) return EventKind::requested_on_overdue;
  return std::nullopt;
}

bool Pacemaker::timer_nearly_over(Instant now) const {
  return age(now) >= epoch_timeout_ - std::min(timeouts_.extra_checkpoints, epoch_timeout_ / 8);
}

// A leader's no-progress timer runs only while it has work, and not in the first moments of the
// epoch.
void Pacemaker::update(Instant now, ReplicaId leader) {
  const Lane& lane = lanes_.lane(leader);
  std::optional<Instant>& since = leaders_[raw(leader)].owed_since;
  if (lane.highest() == lane.committed() && !requests_.waited(now, leader)) {
    since.reset();
  } else if (!since) {
    since = std::max(now, started_ + timeouts_.epoch_grace);
  }
}

void Pacemaker::accuse(Instant now, ReplicaId leader) {
  if (leader == core_.self || std::exchange(leaders_[raw(leader)].accused, true)) return;
  const Complaint slowness = judge_.complaint(now, leader);
  const Complaint lateness = silent(now, leader) ? Complaint::silent : Complaint::late;
  judge_.on_accused(leader, slowness != Complaint::none ? slowness : lateness);
  ask_.note(EventKind::leader_accused, {core_.epoch(), leader, {}});
}

bool Pacemaker::overdue(Instant now, ReplicaId leader) {
  const std::optional<Duration> waited = requests_.waited(now, leader);
  if (!benching_ || !waited) return false;
  if (*waited >= timeouts_.leader_accused && !lanes_.lane(leader).exhausted()) accuse(now, leader);
  return *waited >= timeouts_.request_overdue;
}

// Rule T4. Cuts use no quota, so a primary must go on cutting even when its quota is used up.
bool Pacemaker::cut_overdue(Instant now) {
  if (!core_.members.uses_cuts() || !benching_) return false;
  const ReplicaId primary = core_.configuration().primary;
  if (std::equal(awaited_.begin(), awaited_.end(), cut_.begin(), std::less_equal())) {
    awaited_ = lanes_.committed();
    awaited_[raw(primary)] = SlotIndex{0};
    awaited_since_ = now;
  }
  const Duration waited = now - awaited_since_;
  if (waited >= timeouts_.leader_accused) {
    accuse(now, primary);
    cut_was_late_ = true;
  }
  return waited >= timeouts_.request_overdue;
}

bool Pacemaker::awaits_the_silent(Instant now) const {
  const bool awaits_cut =
      !std::equal(awaited_.begin(), awaited_.end(), cut_.begin(), std::less_equal());
  return std::ranges::any_of(core_.members.ids(), [&](ReplicaId leader) {
    return has_given_up_on(now, leader) &&
           (requests_.waited(now, leader) || (awaits_cut && lanes_.lane(leader).carries_cuts()));
  });
}

bool Pacemaker::has_come(Instant now, Instant deadline) {
  if (now < deadline) ask_.wake_at(deadline);
  return now >= deadline;
}

// Even a busy lane has no work between two batches, so we wait a moment before we call it idle.
bool Pacemaker::idle(Instant now, const LeaderTimers& timers) {
  if (timers.owed_since) return false;
  return !timers.last_commit ||
         has_come(now, *timers.last_commit + timers.linger + timeouts_.leader_idle);
}

// Rule E1. The epoch should end once enough of the serving leaders have finished: they have used up
// their quotas, have stalled, or have nothing to do while another waits for more quota.
std::optional<EventKind> Pacemaker::check_finished(Instant now) {
  const auto exhausted = [&](std::uint32_t id) { return lanes_.lane(ReplicaId{id}).exhausted(); };
  bool any_exhausted = false;
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) any_exhausted |= exhausted(id);

  std::uint32_t serving = 0;
  std::uint32_t finished = 0;
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) {
    const LeaderTimers& timers = leaders_[id];
    if (!timers.serving) continue;
    ++serving;
    const bool stalled = timers.owed_since && now - *timers.owed_since >= timeouts_.progress;
    if (exhausted(id) || stalled || (any_exhausted && idle(now, timers))) ++finished;
  }
  const std::uint32_t spare = core_.members.size() - core_.members.quorum();
  if (finished == 0 || finished + spare < serving) return std::nullopt;
  return any_exhausted ? EventKind::requested_on_quotas : EventKind::requested_on_no_progress;
}

// We accuse a replica that sends no heartbeats without waiting for a request to show that it is
// dead.
std::vector<ReplicaId> Pacemaker::accused(Instant now) const {
  std::vector<ReplicaId> accused = core_.members.ids();
  std::erase_if(accused, [&](ReplicaId leader) {
    const Lane& lane = lanes_.lane(leader);
    const bool late = leaders_[raw(leader)].accused || silent(now, leader) ||
                      judge_.complaint(now, leader) != Complaint::none;
    const bool excused = lane.exhausted() && !(lane.carries_cuts() && cut_was_late_);
    return !benching_ || !late || excused;
  });
  return accused;
}

std::vector<ReplicaId> Pacemaker::heard(Instant now) const {
  std::vector<ReplicaId> heard = core_.members.ids();
  std::erase_if(heard, [&](ReplicaId replica) {
    return silent(now, replica) || !judge_.vouches_for(now, replica);
  });
  return heard;
}

}  // namespace fnf
