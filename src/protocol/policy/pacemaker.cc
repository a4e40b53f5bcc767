#include "protocol/policy/pacemaker.h"

#include <algorithm>
#include <functional>

#include "protocol/policy/linger.h"

namespace fnf {

Pacemaker::Pacemaker(Context& context, const Peers& peers, const EpochLanes& lanes,
                     const RequestTimers& requests)
    : context_(context),
      peers_(peers),
      lanes_(lanes),
      requests_(requests),
      timeout_(context.members.progress_timeout()),
      epoch_timeout_(std::chrono::milliseconds(context.members.settings.epoch_timeout_ms)),
      started_(context.now),
      leaders_(context.members.size()),
      cut_(context.members.size()),
      awaited_(cut_) {
  for (const ReplicaId owner : lanes.configuration().owners) leaders_[raw(owner)].serving = true;
}

void Pacemaker::on_committed(const Batch& batch) {
  LeaderTimers& timers = leaders_[raw(batch.header.slot.leader)];
  const Duration took = context_.now - timers.last_commit.value_or(started_);
  timers.linger =
      batch.header.requests > 1 ? std::min(took, Linger::longest(timeout_)) : Duration();
  timers.last_commit = context_.now;
  timers.owed_since.reset();
  if (!exhaustion_deadline_ && lanes_.lane(batch.header.slot.leader).exhausted()) {
    const Duration wait = std::min(age() / 4, timeout_ / 8);
    exhaustion_deadline_ = std::max(context_.now + wait, started_ + timeout_ / 8);
  }
  for (std::size_t lane = 0; lane < batch.cut.size(); ++lane) {
    cut_[lane] = std::max(cut_[lane], batch.cut[lane]);
  }
}

std::optional<EventKind> Pacemaker::check() {
  bool any_overdue = cut_overdue();
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) {
    update(ReplicaId{id});
    any_overdue = overdue(ReplicaId{id}) || any_overdue;
  }
  if (age() >= epoch_timeout_) return EventKind::requested_on_timer;
  if (const auto reason = check_finished()) return reason;
  if (exhausted_for_long()) return EventKind::requested_on_quotas;
  if (any_overdue) return EventKind::requested_on_overdue;
  return std::nullopt;
}

bool Pacemaker::timer_nearly_over() const {
  return age() >= epoch_timeout_ - std::min(timeout_ / 2, epoch_timeout_ / 8);
}

// A no-progress timer runs only while there is work, and not during the grace period.
void Pacemaker::update(ReplicaId leader) {
  const Lane& lane = lanes_.lane(leader);
  std::optional<Instant>& since = leaders_[raw(leader)].owed_since;
  if (lane.highest() == lane.committed() && !requests_.waited(leader)) {
    since.reset();
  } else if (!since) {
    since = std::max(context_.now, started_ + timeout_ / 4);
  }
}

void Pacemaker::name(ReplicaId leader) {
  if (leader == context_.self || std::exchange(leaders_[raw(leader)].accused, true)) return;
  context_.note(EventKind::leader_accused, {lanes_.configuration().epoch, leader, {}});
}

bool Pacemaker::overdue(ReplicaId leader) {
  const std::optional<Duration> waited = requests_.waited(leader);
  if (!context_.members.settings.benching || !waited) return false;
  if (*waited >= timeout_ * 3 / 4 && !lanes_.lane(leader).exhausted()) name(leader);
  return *waited >= timeout_;
}

// Rule T4. Cuts use no quota, so an exhausted primary has no excuse.
bool Pacemaker::cut_overdue() {
  if (!context_.members.uses_cuts() || !context_.members.settings.benching) return false;
  const ReplicaId primary = lanes_.configuration().primary;
  if (std::equal(awaited_.begin(), awaited_.end(), cut_.begin(), std::less_equal())) {
    awaited_ = lanes_.committed();
    awaited_[raw(primary)] = SlotIndex{0};
    awaited_since_ = context_.now;
  }
  const Duration waited = context_.now - awaited_since_;
  if (waited >= timeout_ * 3 / 4) {
    name(primary);
    cut_was_late_ = true;
  }
  return waited >= timeout_;
}

// An exhausted leader's clients wait for as long as the others work on. Yet the others need some
// time, or their quotas would only ever shrink.
bool Pacemaker::exhausted_for_long() {
  if (!context_.members.settings.benching || !exhaustion_deadline_) return false;
  if (context_.now < *exhaustion_deadline_) context_.wake_at(*exhaustion_deadline_);
  return context_.now >= *exhaustion_deadline_;
}

// A busy lane is also without work between two batches, so idleness takes a moment to show.
bool Pacemaker::idle(const LeaderTimers& timers) {
  if (timers.owed_since) return false;
  if (!timers.last_commit) return true;
  const Instant idle_from = *timers.last_commit + timers.linger + timeout_ / 100;
  if (context_.now < idle_from) context_.wake_at(idle_from);
  return context_.now >= idle_from;
}

std::optional<EventKind> Pacemaker::check_finished() {
  const auto exhausted = [&](std::uint32_t id) { return lanes_.lane(ReplicaId{id}).exhausted(); };
  bool any_exhausted = false;
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) any_exhausted |= exhausted(id);

  std::uint32_t serving = 0;
  std::uint32_t finished = 0;
  for (std::uint32_t id = 0; id < leaders_.size(); ++id) {
    const LeaderTimers& timers = leaders_[id];
    if (!timers.serving) continue;
    ++serving;
    const bool stalled = timers.owed_since && context_.now - *timers.owed_since >= timeout_;
    if (exhausted(id) || stalled || (any_exhausted && idle(timers))) ++finished;
  }
  const std::uint32_t spare = context_.members.size() - context_.members.quorum();
  if (finished == 0 || finished + spare < serving) return std::nullopt;
  return any_exhausted ? EventKind::requested_on_quotas : EventKind::requested_on_no_progress;
}

bool Pacemaker::silent(ReplicaId replica) const {
  return replica != context_.self && peers_.silence(replica) >= timeout_ * 3 / 4;
}

// A replica that sends no heartbeats is named without waiting for a request to prove it dead.
std::vector<ReplicaId> Pacemaker::accused() {
  std::vector<ReplicaId> accused = context_.members.ids();
  std::erase_if(accused, [&](ReplicaId leader) {
    const Lane& lane = lanes_.lane(leader);
    const bool late = leaders_[raw(leader)].accused || silent(leader);
    const bool excused = lane.exhausted() && !(lane.carries_cuts() && cut_was_late_);
    return !context_.members.settings.benching || !late || excused;
  });
  for (const ReplicaId leader : accused) name(leader);
  return accused;
}

std::vector<ReplicaId> Pacemaker::heard() const {
  std::vector<ReplicaId> heard = context_.members.ids();
  std::erase_if(heard, [&](ReplicaId replica) { return silent(replica); });
  return heard;
}

}  // namespace fnf
