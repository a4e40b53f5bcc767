#include "protocol/policy/epoch_policy.h"

namespace fnf {

EpochPolicy::EpochPolicy(const Core& core, Requests& ask, const Peers& peers,
                         PeerAccounts& accounts, SpeedJudge& judge, Instant now)
    : leader(core, ask, accounts, now),
      collector(core, ask, accounts),
      core_(core),
      ask_(ask),
      peers_(peers),
      accounts_(accounts),
      timers_(core, ask, accounts),
      pacemaker_(core, ask, peers, timers_, judge, now) {}

void EpochPolicy::add(Instant now, Submitted submitted) {
  if (core_.forgotten()) return;
  const Origin& origin = submitted.origin;
  // The sender repeats this bundle, after its earlier ones, once it learns of this epoch. If we
  // took it now, it could overtake one that the epoch change dropped.
  if (origin.epoch < core_.epoch() && origin.kind != Origin::Kind::broadcast)
    return ask_.reject(Reject::stale_epoch);
  const Configuration& configuration = core_.configuration();
  const bool authorized = configuration.clients.authorizes(core_.members, submitted.bundle->client);
  if (!authorized || submitted.bundle->app_version > configuration.versions.app) {
    const Reject reason = authorized ? Reject::wrong_bucket : Reject::unknown_client;
    // A peer in this epoch has the same keys and versions, so a correct one would not forward this.
    return origin.from_peer() ? accounts_.suspect(origin.forwarder, reason) : ask_.reject(reason);
  }
  if (configuration.owner(submitted.bundle->bucket) == core_.self) {
    leader.add(now, std::move(submitted));
  } else if (origin.kind == Origin::Kind::broadcast || origin.kind == Origin::Kind::timed) {
    timers_.add(now, submitted);
  } else {
    ask_.reject(Reject::wrong_leader);
  }
}

void EpochPolicy::add(const KeyChange& change) {
  if (core_.configuration().clients.awaits(change)) key_change_ = change;
}

// A proposal for a later round shows that a quorum has left the epoch, and has reached that round.
void EpochPolicy::on_proposal(Instant now, const Verified<NewEpoch>& proposal) {
  ask_.count_requests(proposal);
  leave_if_due(now);
  if (proposal->round > 0) start_round_timer(now, proposal->round);
}

void EpochPolicy::on_replayed(Instant now, RecordId id, const Message& record) {
  if (core_.changer().left()) left_ = left_.value_or(now);
  if (epoch_of(record) != core_.epoch() || core_.forgotten()) return;
  if (const auto* proposal = std::get_if<NewEpoch>(&record);
      proposal != nullptr && proposal->round > 0)
    start_round_timer(now, proposal->round);
  const auto* batch = std::get_if<Batch>(&record);
  if (batch != nullptr && batch->header.slot.leader == core_.self &&
      batch->header.slot.index > core_.history().current().lane(core_.self).committed()) {
    leader.track(now, id, *batch);
  }
}

void EpochPolicy::on_committed(Instant now, const ParsedBatch& batch) {
  if (batch.header.slot.leader == core_.self) leader.on_committed(now, batch);
  timers_.on_committed(now, batch);
  pacemaker_.on_committed(now, batch);
}

void EpochPolicy::on_tick(Instant now) {
  collector.on_tick(now);
  if (!core_.changer().left()) timers_.on_tick(now);
  if (pacemaker_.timer_nearly_over(now)) ask_.add_checkpoints();
}

// A faulty peer can sign valid ROUND-CHANGE messages for ever higher rounds at almost no cost, so
// each peer gets four checks a tick. It repeats any message that we drop. Our own messages are
// exempt: each comes only once, and we repeat only those that we have taken in.
bool EpochPolicy::take_round_check(Instant now, ReplicaId from) {
  const Duration each = core_.members.timeouts().tick / 4;
  if (from == core_.self || round_checks_[from].take(now, each, 3 * each)) return true;
  ask_.reject(Reject::over_limit, from);
  return false;
}

bool EpochPolicy::may_end(Instant now) const {
  return core_.may_vote() && !core_.changer().requested() &&
         pacemaker_.age(now) >= core_.members.timeouts().epoch_age_min;
}

void EpochPolicy::repeat(Instant now) {
  ask_.repeat_request();
  if (changing_for(now) >= core_.members.timeouts().tick) ask_.repeat_agreement();
}

void EpochPolicy::leave_if_due(Instant now) {
  if (core_.changer().may_leave()) {
    const std::vector<ReplicaId> accused = pacemaker_.accused(now);
    ask_.leave_epoch(
        {accused, pacemaker_.heard(now), peers_.nonces(), key_change_, wanted_upgrade(now)});
    for (const ReplicaId late : accused) pacemaker_.accuse(now, late);
  }
  if (core_.changer().left()) left_ = left_.value_or(now);
}

// Rule E8. The timeout doubles only from the f-th failure on, so that f faulty proposers in a row
// cannot run it up.
void EpochPolicy::start_round_timer(Instant now, std::uint64_t round) {
  constexpr std::uint64_t kDoublingsMax = 10;
  if (round < core_.changer().agreement.round() || std::exchange(timed_round_, round) == round)
    return;
  const std::uint64_t faults = faults_max(core_.members.size());
  const std::uint64_t doublings = round < faults ? 0 : round - faults + 1;
  round_began_ = now;
  round_deadline_ =
      now + core_.members.timeouts().first_round * (1 << std::min(doublings, kDoublingsMax));
  ask_.wake_at(round_deadline_);
}

bool EpochPolicy::advance(Instant now, std::size_t room) {
  if (!core_.changer().left()) {
    if (const std::optional<EventKind> reason = pacemaker_.check(now))
      ask_.request_epoch_change(*reason);
  }
  leave_if_due(now);
  if (!core_.changer().left()) {
    leader.propose(now, room);
    return false;
  }
  if (const Agreement& agreement = core_.changer().agreement; !agreement.decided()) {
    ask_.update_round(timed_round_ == agreement.round() && now >= round_deadline_);
    if (agreement.round_has_quorum()) start_round_timer(now, agreement.round());
    if (timed_round_ == agreement.round() &&
        pacemaker_.has_given_up_on(now, agreement.proposer(agreement.round())))
      ask_.update_round(true);
  }
  return ask_.advance_agreement();
}

}  // namespace fnf
