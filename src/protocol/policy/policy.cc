// What policy does as time passes, and as the replica's other stages report.
#include "protocol/policy/policy.h"

#include "base/overloaded.h"
#include "protocol/messages/wire.h"

namespace fnf {

Policy::Policy(const Core& core, Requests& ask, Instant now)
    : core_(core), ask_(ask), peers_(core.members, core.self, now), rate_limiter_(core.members) {
  follow_core(now);
}

void Policy::follow_core(Instant now) {
  const std::pair state(core_.epoch(), core_.forgotten());
  const auto before = std::exchange(followed_, state);
  if (before.first != state.first)
    judge_.on_epoch(current_ ? current_->round_age(now) : std::nullopt);
  if (before != state) current_.emplace(core_, ask_, peers_, accounts_, judge_, now);
  const bool was_checking = std::exchange(checking_journal_, core_.checking_journal());
  if (before.first == state.first && was_checking == checking_journal_) return;
  for (EarlyInputs::Kept& input : early_.take())
    std::visit([&](auto& kept) { route(now, std::move(kept)); }, input);
}

void Policy::on_replayed(Instant now, RecordId id, const Message& record,
                         const std::vector<Commit>& commits) {
  follow_core(now);
  current_->on_replayed(now, id, record);
  on_commits(now, commits);
}

void Policy::on_started() {
  checking_journal_ = core_.checking_journal();
  if (checking_journal_) ask_.send_heartbeat(current_->leader.announced());
}

void Policy::observe(Instant now, const Input& input) {
  std::visit(Overloaded{
                 [&](const Submitted& submitted) { route(now, submitted); },
                 [&](const MessageChecked& checked) { on_checked(now, checked); },
                 [&](const SharesCombined& combined) {
                   for (const ReplicaId peer : combined.culprits)
                     accounts_.suspect(peer, Reject::bad_share);
                   // The votes in other leaders' lanes were not charged.
                   if (combined.certificate &&
                       (is_epoch_change(combined.phase) || combined.slot.leader == core_.self))
                     rate_limiter_.refund_votes(now);
                   current_->collector.on_combined(now, combined);
                 },
                 [&](const Garbled& garbled) {
                   rate_limiter_.charge(now, garbled.from,
                                        PeerRateLimiter::of_garbled(garbled.bytes), garbled.permit);
                   ask_.reject(Reject::malformed, garbled.from);
                 },
                 [&](const Rejected& rejected) {
                   if (!rejected.origin.from_peer()) return ask_.reject(rejected.reason);
                   accounts_.suspect(rejected.origin.forwarder, rejected.reason);
                 },
                 [&](const Executed& executed) {
                   if (executed.leader == core_.self) window_.on_executed(now, executed.weight);
                 },
                 [&](const ChunkAsked& asked) { rate_limiter_.prepay(asked.source); },
                 [&](const WaitsReported& waits) { judge_.on_report(waits.client, waits.report); },
                 [&](const KeysApproved& approved) { current_->add(approved.change); },
                 [&](const PeerLost& lost) { peers_.on_disconnected(lost.peer); },
                 [&](const Tick& /*tick*/) { on_tick(now); },
                 [](const auto& /*for_the_core*/) {},
             },
             input);
}

void Policy::on_checked(Instant now, const MessageChecked& checked) {
  --accounts_[checked.from].waiting_checks;
  if (const auto* certificate = std::get_if<Verified<Certificate>>(&checked.result)) {
    // It may be a copy that came while the first was being checked.
    if (!core_.wants(**certificate) && !is_leaders_copy(checked.from, **certificate))
      return rate_limiter_.cancel(now, checked.from, rate_limiter_.saved_on_copy());
    rate_limiter_.refund(now, checked.from,
                         PeerRateLimiter::of_frame(0) + rate_limiter_.of_certificate());
  } else if (const auto* closing = std::get_if<Verified<Closing>>(&checked.result)) {
    fetched_closings_.emplace_back(checked.from, *closing);
  } else if (const auto* proposal = std::get_if<Verified<NewEpoch>>(&checked.result)) {
    if ((*proposal)->epoch == core_.epoch() && core_.may_vote())
      current_->on_proposal(now, *proposal);
  }
}

void Policy::on_commits(Instant now, const std::vector<Commit>& commits) {
  fetcher_.advance(now);
  for (const Commit& commit : commits) {
    current_->on_committed(now, *commit.batch);
    judge_.on_committed(now, *commit.batch);
  }
  judge_.look(now);
}

void Policy::advance(Instant now) {
  for (const auto& [source, closing] : std::exchange(fetched_closings_, {})) {
    if (!core_.catch_up().wants(*closing)) continue;
    ask_.note(EventKind::closing_fetched, {closing->epoch, source, {}});
    rate_limiter_.refund(
        now, source,
        PeerRateLimiter::of_frame(encode(*closing).size()) + rate_limiter_.of_certificate());
    ask_.open_epoch(closing);
    fetcher_.prefer(source);
    follow_core(now);
  }
  while (true) {
    on_commits(now, ask_.commit());
    // Rule K3. Only our own slots use up the window, or a leader that floods could silence the
    // others. They do not while execution waits for an older epoch, since holding them back would
    // not help it.
    const bool lagging = core_.catch_up().oldest() + 1 < core_.epoch();
    const std::size_t used = lagging ? 0 : core_.backlog().own_weight();
    const std::size_t room = std::max(window_.weight(now), used) - used;
    if (!core_.may_vote() || !current_->advance(now, room)) return;
    follow_core(now);
  }
}

void Policy::on_tick(Instant now) {
  rate_limiter_.on_tick(now);
  fetcher_.on_tick(now);
  if (!core_.checking_journal()) {
    current_->on_tick(now);
    judge_.on_tick(now);
    rejoin_requests_.note_epoch(now);
    request_housekeeping(now);
  }
  if (++ticks_ % in_ticks(&Timeouts::heartbeat) == 0) {
    ask_.vote_to_all(round_trips_.delay_dominates());
    ask_.send_heartbeat(current_->leader.announced(),
                        measures_peers() ? round_trips_.clocks(now) : std::vector<std::uint64_t>());
    current_->repeat(now);
  }
  if (ticks_ % kTicksPerTimeout == 0) rejoin_requests_.check_quorum(now);
}

// Some things can happen only between epochs: pruning the journal (rule P2), readmitting a peer
// (F2), changing client keys (U1), upgrading (N2), and benching a silent or slow leader (J4).
void Policy::request_housekeeping(Instant now) {
  if (!current_->may_end(now)) return;
  if (core_.history().bytes_since(core_.epoch()) >= core_.members.settings.journal_bytes) {
    ask_.request_epoch_change(EventKind::requested_on_journal_size);
  } else if (rejoin_requests_.grant(now)) {
    ask_.request_epoch_change(EventKind::requested_for_peer);
  } else if (current_->has_key_change()) {
    ask_.request_epoch_change(EventKind::requested_for_keys);
  } else if (current_->wanted_upgrade(now) && rejoin_requests_.affordable(now)) {
    ask_.request_epoch_change(EventKind::requested_for_upgrade);
  } else if (rejoin_requests_.affordable(now) && current_->awaits_the_silent(now)) {
    ask_.request_epoch_change(EventKind::requested_on_overdue);
  } else if (rejoin_requests_.affordable(now) && judge_.wants_change(now)) {
    ask_.request_epoch_change(EventKind::requested_on_slowness);
  }
}

CoreHealth Policy::health(Instant now) const {
  const auto excess = [](std::uint64_t theirs, std::uint64_t ours) {
    return std::max(theirs, ours) - ours;
  };
  CoreHealth health;
  health.epochs_behind = excess(peers_.vouched([&](ReplicaId peer) { return peers_.epoch(peer); }),
                                raw(core_.epoch()));
  health.closing_for = current_->changing_for(now);
  for (const ReplicaId id : core_.members.ids()) {
    const auto reached = [&](ReplicaId peer) { return peers_.reached(peer, core_.epoch(), id); };
    health.slots_behind +=
        excess(peers_.vouched(reached), raw(core_.history().current().lane(id).committed()));
    if (id == core_.self) continue;
    if (!peers_.has_reported(id) ||
        peers_.silence(now, id) >= core_.members.timeouts().peer_absent) {
      health.silent.push_back(id);
    } else if (peers_.nonce(id)) {
      health.forgetful.push_back(id);
    }
  }
  return health;
}

}  // namespace fnf
