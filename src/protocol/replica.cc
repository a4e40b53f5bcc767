#include "protocol/replica.h"

#include "base/overloaded.h"
#include "fnf/error.h"
#include "protocol/messages/wire.h"
#include "protocol/verify/verifier.h"

namespace fnf {

Replica::Replica(const Membership& members, ReplicaId self, Instant now, Epoch executed,
                 std::optional<Nonce> nonce, UpgradePolicy upgrades, std::optional<Nonce> start)
    : context_(members, self, now),
      upgrades_(std::move(upgrades)),
      start_(start),
      catch_up_(context_, peers_, history_, backlog_, executed) {
  require_runnable(members, upgrades_.supported, members.first_versions);
  context_.nonce = nonce;
  begin_roles();
}

void Replica::begin_roles() {
  current_.emplace(context_, peers_, checks_, upgrades_, history_.current());
}

Duration Replica::tick_interval(const Membership& members) {
  return members.progress_timeout() / kTicksPerTimeout;
}

// A pruned journal starts with the remains of epochs whose openings are gone.
void Replica::replay(const Synced& place, Message record) {
  context_.replay(place.record);
  context_.journal_bytes = place.journal_bytes;
  first_replayed_ = first_replayed_.value_or(place.record);
  const Epoch epoch = epoch_of(record);
  if (const auto* closing = std::get_if<Closing>(&record)) {
    if (history_.find(epoch + 1) == nullptr) open_epoch(*closing, std::nullopt);
  } else if (history_.find(epoch) != nullptr &&
             (epoch > kFirstEpoch || first_replayed_ == RecordId{1})) {
    restore(place.record, record);
  }
  if (EpochLanes* lanes = history_.find(epoch); lanes != nullptr && lanes != &history_.current()) {
    for (const Commit& commit : lanes->advance()) catch_up_.pass_on(commit);
  }
  take_commits();
}

// Rule D2.
void Replica::restore(RecordId id, Message& record) {
  const bool current = epoch_of(record) == configuration().epoch && !forgotten();
  const auto restore_closing_step = [&](auto& body) {
    if (current) current_->restore(Verifier::from_journal(std::move(body)));
  };
  std::visit(
      Overloaded{
          [&](Batch& batch) {
            find_lane(batch.header.slot)->restore(Verifier::from_journal(ParsedBatch{batch, {}}));
            if (current) current_->restore(id, batch);
          },
          [&](Certificate& certificate) {
            if (is_epoch_change(certificate.phase)) return restore_closing_step(certificate);
            Lane* lane = find_lane(certificate.header.slot);
            lane->on_certificate(Verifier::from_journal(std::move(certificate)));
          },
          [&](EpochChange& change) { restore_closing_step(change); },
          [&](RoundChange& change) { restore_closing_step(change); },
          [&](NewEpoch& proposal) { restore_closing_step(proposal); },
          [&](RisePrepared& prepared) {
            if (current) current_->restore(prepared);
          },
          [&](auto& /*other*/) {
            throw Error("journal record " + std::to_string(raw(id)) + " is of no known kind");
          },
      },
      record);
}

void Replica::end_replay() {
  if (first_replayed_ > RecordId{1}) history_.lose_first_epoch();
  context_.end_replay();
  backlog_.restart_count();
  if (!start_ || forgotten()) return current_->vote_again();
  guard_.emplace(context_, *start_, JournalEnd{configuration().epoch, context_.last_durable()},
                 last_proposed().index);
  send_heartbeat();
}

Slot Replica::last_proposed() {
  const Lane& lane = history_.current().lane(context_.self);
  return lane.slot(lane.last_proposed());
}

// Rule F4. What the journal holds is true, so we keep it, but from here on rules F1 to F3 apply.
void Replica::forget_votes() {
  guard_.reset();
  context_.nonce = start_;
  // The journal can note this only behind a record. No replay looks at one of epoch 0.
  context_.persist(EpochChangeRequest{Epoch{0}});
  context_.out.forgot_after = context_.out.records.size();
  context_.note(EventKind::journal_outdated, {configuration().epoch, context_.self, {}});
  begin_roles();
}

void Replica::step(Instant now, Input input) {
  context_.now = now;
  if (const auto* received = std::get_if<Received>(&input)) charge(*received);
  dispatch(input);
}

void Replica::dispatch(Input& input) {
  std::visit(
      [this](auto& body) {
        if constexpr (requires { context_.sender = body.from; }) context_.sender = body.from;
        on(body);
      },
      input);
  context_.sender.reset();
}

// Whether a correct leader may have proposed it, in an epoch that we keep or are about to enter.
bool Replica::is_plausible(const Slot& slot) {
  const std::uint64_t reach = 3 * context_.members.settings.checkpoint_slots;
  if (slot.epoch == configuration().epoch + 1) return raw(slot.index) <= reach;
  const EpochLanes* lanes = history_.find(slot.epoch);
  if (lanes == nullptr || !context_.members.contains(slot.leader)) return false;
  const Lane& lane = lanes->lane(slot.leader);
  return slot.index <= std::max(lane.committed(), lane.low_watermark()) + reach;
}

void Replica::charge(const Received& received) {
  const auto* state = std::get_if<StateMessage>(&received.message);
  if (state != nullptr && std::holds_alternative<Chunk>(state->body) &&
      rate_limiter_.take_prepaid(received.from)) {
    return;
  }
  const auto* batch = std::get_if<Batch>(&received.message);
  if (batch != nullptr && !context_.suspects(received.from) &&
      ((is_plausible(batch->header.slot) &&
        rate_limiter_.is_first_copy(received.from, batch->header.slot)) ||
       rate_limiter_.take_prepaid(received.from))) {
    return;
  }
  rate_limiter_.charge(received.from, PeerRateLimiter::of(received.message, received.bytes),
                       received.permit);
}

void Replica::on(Garbled& garbled) {
  rate_limiter_.charge(garbled.from, PeerRateLimiter::of_frame(garbled.bytes), garbled.permit);
  context_.reject(Reject::malformed);
}

Effects Replica::take_effects(Instant now) {
  context_.now = now;
  for (Message& message : context_.take_own_messages()) {
    step(now, Received{context_.self, std::move(message), 0, {}});
  }
  for (const auto& [donor, closing] : std::exchange(fetched_closings_, {})) {
    if (!catch_up_.wants(*closing)) continue;
    context_.note(EventKind::closing_fetched, {closing->epoch, donor, {}});
    rate_limiter_.refund(
        donor, PeerRateLimiter::of_frame(encode(*closing).size()) + rate_limiter_.of_certificate());
    if (guard_) guard_->note_proposed(last_proposed());
    if (guard_ && guard_->on_closing(*closing)) forget_votes();
    open_epoch(*closing, donor);
  }
  while (true) {
    take_commits();
    if (checking_journal()) break;
    // Holding back our own slots would not help an execution that waits for older ones.
    const std::optional<Closing> closing =
        current_->advance(catch_up_.lagging() ? backlog_.window() : backlog_.room());
    if (!closing) break;
    context_.note(EventKind::closing_decided, closing->certificate.commit.header.slot);
    open_epoch(*closing, std::nullopt);
  }
  backlog_.release();
  for (const auto& [to, message] : context_.out.sends) {
    if (to && std::holds_alternative<FetchBatch>(message)) rate_limiter_.prepay(*to);
  }
  return std::exchange(context_.out, {});
}

void Replica::take_commits() {
  catch_up_.advance();
  for (const Commit& commit : history_.current().advance()) {
    current_->on_committed(*commit.batch);
    catch_up_.pass_on(commit);
  }
}

void Replica::open_epoch(const Closing& closing, std::optional<ReplicaId> donor) {
  require_runnable(context_.members, upgrades_.supported,
                   closing.certificate.configuration.versions);
  const bool entering = closing.epoch >= configuration().epoch;
  if (guard_) guard_->note_proposed(last_proposed());
  history_.open(closing);
  catch_up_.on_opened(closing, donor);
  if (!entering) return;
  // Rule F3. This epoch began after the loss, so we have never voted in it.
  if (context_.nonce && configuration().quotes({context_.self, *context_.nonce})) {
    context_.nonce.reset();
    context_.out.rejoined = true;
    context_.note(EventKind::rejoined, {configuration().epoch, context_.self, {}});
  }
  begin_roles();
  for (Input& input : early_.take()) dispatch(input);
}

Lane* Replica::find_lane(const Slot& slot) {
  EpochLanes* lanes = history_.find(slot.epoch);
  const bool member = context_.members.contains(slot.leader);
  if (lanes != nullptr && member) return &lanes->lane(slot.leader);
  context_.reject(member && slot.epoch >= kFirstEpoch ? Reject::stale_epoch : Reject::malformed);
  return nullptr;
}

bool Replica::is_current(Epoch epoch) {
  if (epoch != configuration().epoch) context_.reject(Reject::stale_epoch);
  return epoch == configuration().epoch;
}

template <class Body>
void Replica::receive(ReplicaId from, Body& body, Permit& permit) {
  if (is_current(epoch_of(body)) && !forgotten()) current_->receive(from, body, permit);
}

void Replica::on(Received& received) {
  const Epoch epoch = epoch_of(received.message);
  const bool of_state = std::holds_alternative<StateMessage>(received.message);
  if (!of_state) peers_.heard(received.from, epoch);
  const bool timely =
      epoch <= configuration().epoch || std::holds_alternative<Closing>(received.message);
  if (of_state || std::holds_alternative<Heartbeat>(received.message) ||
      (timely && !checking_journal())) {
    std::visit([&](auto& body) { receive(received.from, body, received.permit); },
               received.message);
  } else if (timely || epoch == configuration().epoch + 1) {
    early_.keep(std::move(received));
  } else {
    context_.reject(Reject::future_epoch);
  }
}

void Replica::receive(ReplicaId from, Batch& batch, Permit& permit) {
  Lane* lane = find_lane(batch.header.slot);
  if (lane == nullptr || !checks_.allows(from) || !lane->admit(from, batch)) return;
  const Configuration& rules = history_.find(batch.header.slot.epoch)->configuration();
  context_.out.verifier_jobs.emplace_back(
      CheckBatch{from, std::move(batch), std::move(permit), rules.clients, rules.versions.app});
}

void Replica::receive(ReplicaId from, Certificate& certificate, Permit& permit) {
  if (is_epoch_change(certificate.phase)) return context_.reject(Reject::malformed);
  const Lane* lane = find_lane(certificate.header.slot);
  if (lane == nullptr || !lane->wants(certificate.phase, certificate.header.slot.index)) return;
  if (!checks_.allows(from)) return;
  rate_limiter_.charge(from, rate_limiter_.of_certificate(), permit);
  checks_.start(from, std::move(certificate), std::move(permit));
}

void Replica::receive(ReplicaId from, Heartbeat& heartbeat, Permit& /*hold*/) {
  peers_.on_heartbeat(from, heartbeat);
  if (heartbeat.question) {
    Heartbeat answer = this->heartbeat();
    answer.answer = {*heartbeat.question, peers_.mark(from)};
    context_.send(from, std::move(answer));
  }
  if (!guard_) return;
  const bool was_checking = checking_journal();
  guard_->note_proposed(last_proposed());
  if (guard_->on_heartbeat(from, heartbeat)) forget_votes();
  if (!was_checking || checking_journal()) return;
  current_->vote_again();
  for (Input& input : early_.take()) dispatch(input);
}

void Replica::receive(ReplicaId /*from*/, RisePrepared& /*echoed*/, Permit& /*hold*/) {
  context_.reject(Reject::malformed);
}

void Replica::receive(ReplicaId from, FetchCertificates& fetch, Permit& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.first)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId from, FetchBatch& fetch, Permit& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.slot)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId from, Forward& forward, Permit& permit) {
  if (!is_current(forward.epoch) || !checks_.allows(from)) return;
  const Origin origin{forward.timed ? Origin::Kind::timed : Origin::Kind::forwarded, forward.epoch,
                      from};
  context_.out.verifier_jobs.emplace_back(
      CheckBundles{{std::move(forward.bundle)}, origin, std::move(permit)});
}

void Replica::receive(ReplicaId from, FetchEpochChange& fetch, Permit& /*hold*/) {
  if (is_current(fetch.epoch)) donor_.serve(from, current_->epoch_changes(), fetch);
}

void Replica::receive(ReplicaId from, Closing& closing, Permit& permit) {
  if (!catch_up_.wants(closing)) return context_.reject(Reject::stale_epoch);
  if (!checks_.allows(from)) return;
  rate_limiter_.charge(from, rate_limiter_.of_certificate(), permit);
  checks_.start(from, std::move(closing), std::move(permit));
}

void Replica::receive(ReplicaId from, FetchClosing& fetch, Permit& /*hold*/) {
  const Epoch next = fetch.epoch + 1;
  if (next > kFirstEpoch && history_.find(next) != nullptr) {
    donor_.serve_closing(from, history_.opening_record(next));
  }
}

void Replica::receive(ReplicaId from, StateMessage& message, Permit& /*hold*/) {
  if (std::holds_alternative<FetchOffer>(message.body)) {
    rejoin_requests_.on_snapshot_sought(from, message.epoch);
  }
}

void Replica::on(Submitted& submitted) {
  const Epoch epoch = submitted.origin.epoch;
  if (epoch <= configuration().epoch && !checking_journal()) {
    current_->add(std::move(submitted));
  } else if (epoch <= configuration().epoch + 1) {
    early_.keep(std::move(submitted));
  } else {
    context_.reject(Reject::future_epoch);
  }
}

void Replica::on(BatchChecked& checked) {
  if (Lane* lane = find_lane(checked.slot)) lane->on_batch_checked(checked);
}

void Replica::on(ShareSigned& share) {
  if (checking_journal() || forgotten()) return;
  // However long a pause was, it has then faded after one progress timeout.
  const Duration delay =
      std::min(context_.now - share.asked, context_.members.progress_timeout() / 4);
  context_.signing_delay.note(context_.now, delay);
  const Vote& vote = share.vote;
  if (is_epoch_change(vote.phase)) {
    context_.send_after(share.after, {context_.self, vote});
    context_.send_after(share.after, {std::nullopt, vote});
  } else {
    context_.send_after(share.after, {vote.header.slot.leader, vote});
  }
}

void Replica::on(SharesCombined& combined) {
  for (const ReplicaId culprit : combined.culprits) context_.suspect(culprit, Reject::bad_share);
  if (combined.certificate) rate_limiter_.refund_votes();
  if (combined.slot.epoch == configuration().epoch && !forgotten()) current_->on_combined(combined);
}

void Replica::on(MessageChecked& checked) {
  checks_.finish(checked.from);
  const Epoch epoch = configuration().epoch;
  std::visit(Overloaded{
                 [&](Reject reason) { context_.suspect(checked.from, reason); },
                 [&](Verified<Certificate>& certificate) {
                   Lane* lane = find_lane(certificate->header.slot);
                   // It may be a copy that came while the first was being checked.
                   if (lane == nullptr || !lane->on_certificate(certificate))
                     return rate_limiter_.cancel(checked.from, rate_limiter_.saved_on_copy());
                   rate_limiter_.refund(
                       checked.from, PeerRateLimiter::of_frame(0) + rate_limiter_.of_certificate());
                 },
                 [&](Verified<Closing>& closing) {
                   fetched_closings_.emplace_back(checked.from, closing);
                 },
                 [&]<class Body>(Verified<Body>& message) {
                   if (message->epoch == epoch && !forgotten()) current_->add(message);
                 },
             },
             checked.result);
}

void Replica::on(MessageSigned& signed_message) {
  if (epoch_of(signed_message.message) == configuration().epoch && !forgotten()) {
    context_.announce(std::move(signed_message.message));
  }
}

void Replica::on(Rejected& rejected) {
  if (rejected.origin.from_peer())
    return context_.suspect(rejected.origin.forwarder, rejected.reason);
  context_.reject(rejected.reason);
}

void Replica::on(Synced& synced) {
  context_.journal_bytes = synced.journal_bytes;
  context_.on_synced(synced.record);
}

void Replica::on(StateReached& reached) { catch_up_.on_state_reached(reached.epoch); }

void Replica::on(Executed& executed) { backlog_.on_executed(executed); }

void Replica::on(ReceiptSought& sought) {
  SlotRecords records = history_.records_of(sought.place.slot);
  context_.out.receipts.push_back({std::move(sought), std::move(records)});
}

void Replica::on(Tick& /*tick*/) {
  context_.sync();
  rate_limiter_.on_tick(context_.now);
  context_.out.upkeep = catch_up_.on_tick();
  if (!checking_journal()) {
    history_.current().on_tick();
    current_->on_tick();
    rejoin_requests_.note_epoch(configuration().epoch);
    call_for_upkeep();
  }
  if (++ticks_ % kTicksPerHeartbeat == 0) send_heartbeat();
  if (ticks_ % kTicksPerTimeout == 0) rejoin_requests_.check_quorum(configuration().epoch);
}

Heartbeat Replica::heartbeat() {
  return {configuration().epoch, current_->announced(), history_.current().committed(),
          history_.base(),       context_.nonce,        upgrades_.offered};
}

void Replica::send_heartbeat() {
  Heartbeat heartbeat = this->heartbeat();
  for (const ReplicaId peer : context_.members.ids()) {
    if (!guard_ || peer == context_.self || guard_->has_answered(peer)) continue;
    Heartbeat asking = heartbeat;
    asking.question = start_;
    context_.send(peer, std::move(asking));
  }
  // A mark of a journal that may be old would replace the one that shows it.
  const bool sound = start_ && !checking_journal() && !forgotten();
  if (sound && context_.durable(history_.opening_record(heartbeat.epoch)))
    heartbeat.mark = {{heartbeat.epoch, context_.last_durable()}, *start_};
  context_.broadcast(std::move(heartbeat));
  if (!checking_journal()) current_->repeat();
}

CoreHealth Replica::core_health() {
  const Epoch epoch = configuration().epoch;
  const auto excess = [](std::uint64_t theirs, std::uint64_t ours) {
    return std::max(theirs, ours) - ours;
  };
  CoreHealth core_health;
  core_health.epochs_behind =
      excess(peers_.vouched([&](ReplicaId peer) { return peers_.epoch(peer); }), raw(epoch));
  core_health.closing_for = context_.now - current_->left().value_or(context_.now);
  for (const ReplicaId id : context_.members.ids()) {
    const auto reached = [&](ReplicaId peer) { return peers_.reached(peer, epoch, id); };
    core_health.slots_behind +=
        excess(peers_.vouched(reached), raw(history_.current().lane(id).committed()));
    if (id == context_.self) continue;
    if (!peers_.has_reported(id) || peers_.silence(id) >= context_.members.progress_timeout()) {
      core_health.silent.push_back(id);
    } else if (peers_.nonce(id)) {
      core_health.forgetful.push_back(id);
    }
  }
  return core_health;
}

// Rules P2, F2, U1 and N2.
void Replica::call_for_upkeep() {
  if (!current_->may_call()) return;
  if (history_.bytes_since(configuration().epoch) >= context_.members.settings.journal_bytes) {
    current_->call(EventKind::requested_on_journal_size);
  } else if (rejoin_requests_.grant(configuration())) {
    current_->call(EventKind::requested_for_peer);
  } else if (current_->has_key_change()) {
    current_->call(EventKind::requested_for_keys);
  } else if (current_->wanted_upgrade() && rejoin_requests_.affordable()) {
    current_->call(EventKind::requested_for_upgrade);
  }
}

}  // namespace fnf
