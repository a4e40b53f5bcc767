#include "protocol/current_epoch.h"

namespace fnf {

CurrentEpoch::CurrentEpoch(Context& context, const Peers& peers, CheckBudget& checks,
                           const UpgradePolicy& upgrades, EpochLanes& lanes)
    : context_(context),
      peers_(peers),
      checks_(checks),
      upgrades_(upgrades),
      lanes_(lanes),
      leader_(context, lanes.lane(context.self)),
      requests_(context, lanes.configuration()),
      pacemaker_(context, peers, lanes, requests_),
      calls_(context, epoch()),
      epoch_changes_(context, epoch()),
      agreement_(context, lanes.configuration(), epoch_changes_) {
  if (context.nonce) lanes_.leave();  // Rule F1.
}

void CurrentEpoch::receive(ReplicaId from, Vote& vote, Permit& /*hold*/) {
  if (is_epoch_change(vote.phase)) {
    agreement_.on_vote(from, std::move(vote));
  } else if (vote.header.slot.leader == context_.self) {
    leader_.on_vote(from, std::move(vote));
  } else {
    context_.reject(Reject::unexpected_vote);
  }
}

void CurrentEpoch::receive(ReplicaId from, EpochChangeRequest& /*call*/, Permit& /*hold*/) {
  calls_.on_call(from);
}

void CurrentEpoch::receive(ReplicaId from, EpochChange& change, Permit& permit) {
  if (checks_.allows(from) && epoch_changes_.admit(from, change)) {
    checks_.start(from, std::move(change), std::move(permit));
  }
}

void CurrentEpoch::receive(ReplicaId from, RoundChange& change, Permit& permit) {
  if (checks_.allows(from) && agreement_.admit(from, change)) {
    checks_.start(from, std::move(change), std::move(permit));
  }
}

void CurrentEpoch::receive(ReplicaId from, NewEpoch& proposal, Permit& permit) {
  if (checks_.allows(from) && agreement_.admit(from, proposal)) {
    checks_.start(from, std::move(proposal), std::move(permit));
  }
}

void CurrentEpoch::add(const Verified<EpochChange>& change) {
  epoch_changes_.add(change);
  calls_.on_call(change->sender);
}

// Whoever changes attempt has left the epoch, so that too counts as a call.
void CurrentEpoch::add(const Verified<RoundChange>& change) {
  calls_.on_call(change->sender);
  agreement_.add(change);
}

void CurrentEpoch::add(const Verified<NewEpoch>& proposal) {
  for (const RoundChange& change : proposal->justification) calls_.on_call(change.sender);
  leave_if_called();
  agreement_.add(proposal);
}

void CurrentEpoch::add(Submitted submitted) {
  if (context_.nonce) return;
  const Origin& origin = submitted.origin;
  // Its sender repeats it, with those before it, once it learns of this epoch. Taken now, it could
  // overtake one that the closing dropped.
  if (origin.epoch < epoch() && origin.kind != Origin::Kind::broadcast) {
    return context_.reject(Reject::stale_epoch);
  }
  const Configuration& configuration = lanes_.configuration();
  const bool authorized =
      configuration.clients.authorizes(context_.members, submitted.bundle->client);
  if (!authorized || submitted.bundle->app_version > configuration.versions.app) {
    const Reject reason = authorized ? Reject::wrong_bucket : Reject::unknown_client;
    // A peer in this epoch has the same keys and versions.
    return origin.from_peer() ? context_.suspect(origin.forwarder, reason)
                              : context_.reject(reason);
  }
  if (configuration.owner(submitted.bundle->bucket) == context_.self) {
    leader_.add(std::move(submitted));
  } else if (origin.kind == Origin::Kind::broadcast || origin.kind == Origin::Kind::timed) {
    requests_.add(submitted);
  } else {
    context_.reject(Reject::wrong_leader);
  }
}

void CurrentEpoch::add(KeyChange change) {
  if (lanes_.configuration().clients.awaits(change)) key_change_ = std::move(change);
}

void CurrentEpoch::on_combined(const SharesCombined& result) {
  if (is_epoch_change(result.phase)) {
    agreement_.on_combined(result);
  } else {
    leader_.on_combined(result);
  }
}

void CurrentEpoch::on_committed(const ParsedBatch& batch) {
  if (batch.header.slot.leader == context_.self) leader_.on_committed(batch);
  requests_.on_committed(batch);
  pacemaker_.on_committed(batch);
}

void CurrentEpoch::on_tick() {
  leader_.on_tick();
  agreement_.on_tick();
  if (!left_) requests_.on_tick();
  if (pacemaker_.timer_nearly_over()) lanes_.prepare_to_leave();
}

bool CurrentEpoch::may_call() const {
  return !context_.nonce && !calls_.called() &&
         pacemaker_.age() >= context_.members.progress_timeout();
}

void CurrentEpoch::repeat() {
  calls_.repeat();
  if (!left_ || context_.now - *left_ < context_.members.progress_timeout() / 20) return;
  if (!epoch_changes_.from_a_quorum()) epoch_changes_.fetch_unseen();
  agreement_.repeat();
}

void CurrentEpoch::restore(RecordId record, const Batch& batch) {
  const Slot& slot = batch.header.slot;
  if (slot.leader == context_.self && slot.index > lanes_.lane(slot.leader).committed()) {
    leader_.track(record, batch);
  }
}

void CurrentEpoch::restore(const Verified<EpochChange>& change) {
  epoch_changes_.restore(change);
  calls_.on_call(change->sender);
  if (change->sender != context_.self) return;
  calls_.call(EventKind::requested_with_others);
  left_ = context_.now;
  lanes_.leave();
}

void CurrentEpoch::vote_again() {
  lanes_.vote_again();
  agreement_.vote_again();
}

std::optional<Closing> CurrentEpoch::advance(std::size_t room) {
  if (context_.nonce) return std::nullopt;
  if (!left_) {
    if (const std::optional<EventKind> reason = pacemaker_.check()) calls_.call(*reason);
    leave_if_called();
  }
  if (left_) return agreement_.advance();
  const Cut seen = lanes_.committed();
  leader_.propose(seen, room);
  lanes_.lane(context_.self).vote(seen);
  return std::nullopt;
}

// Rule E3.
void CurrentEpoch::leave_if_called() {
  if (left_ || !calls_.from_a_quorum()) return;
  left_ = context_.now;
  context_.note(EventKind::epoch_left, {epoch(), context_.self, {}});
  EpochChange change{
      epoch(), context_.self,   lanes_.leave(), pacemaker_.accused(), pacemaker_.heard(),
      {},      peers_.nonces(), key_change_};
  if (const std::optional<Versions> vote = wanted_upgrade()) add_upgrade_vote(change, *vote);
  context_.sign_message(std::move(change));
}

}  // namespace fnf
