#include "protocol/replica.h"

#include "base/overloaded.h"
#include "fnf/error.h"
#include "protocol/verifier.h"

namespace fnf {

Replica::Replica(const Membership& members, ReplicaId self, Instant now)
    : context_(members, self, now) {
  current_.emplace(context_, peers_, checks_, history_.current());
}

Duration Replica::tick_interval(const Membership& members) {
  return members.progress_timeout() / 20;
}

void Replica::replay(RecordId id, Message record) {
  context_.replay(id);
  if (history_.find(epoch_of(record)) == nullptr) {
    throw Error("journal record " + std::to_string(raw(id)) + " is of an epoch that never began");
  }
  restore(id, record);
  take_commits();
}

// Rule D2.
void Replica::restore(RecordId id, Message& record) {
  const bool current = epoch_of(record) == configuration().epoch;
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
            if (is_closing(certificate.phase)) return restore_closing_step(certificate);
            Lane* lane = find_lane(certificate.header.slot);
            lane->on_certificate(Verifier::from_journal(std::move(certificate)));
          },
          [&](EpochChange& change) { restore_closing_step(change); },
          [&](AttemptChange& change) { restore_closing_step(change); },
          [&](NewEpoch& proposal) { restore_closing_step(proposal); },
          [&](Closing& closing) { enter_next_epoch(closing); },
          [&](auto& /*other*/) {
            throw Error("journal record " + std::to_string(raw(id)) + " is of no known kind");
          },
      },
      record);
}

void Replica::end_replay() {
  context_.end_replay();
  current_->end_replay();
}

void Replica::step(Instant now, Input input) {
  context_.now = now;
  std::visit([this](auto& body) { on(body); }, input);
}

Effects Replica::take_effects(Instant now) {
  context_.now = now;
  for (Message& message : context_.take_own_messages()) {
    step(now, Received{context_.self, std::move(message), 0, {}});
  }
  if (const auto fetched = std::exchange(fetched_closing_, std::nullopt)) {
    context_.note(EventKind::closing_fetched, {configuration().epoch, fetched->first, {}});
    enter_next_epoch(*fetched->second);
    history_.fetch_closing(fetched->first);
  }
  while (true) {
    take_commits();
    const std::optional<Closing> closing = current_->advance(backlog_.high());
    if (!closing) break;
    context_.note(EventKind::closing_decided, closing->certificate.ready.header.slot);
    enter_next_epoch(*closing);
  }
  backlog_.release();
  return std::exchange(context_.out, {});
}

void Replica::take_commits() {
  history_.advance_closed();
  for (const Commit& commit : history_.current().advance()) {
    current_->on_committed(*commit.batch);
    backlog_.add(commit);
  }
}

void Replica::enter_next_epoch(const Closing& closing) {
  current_.reset();
  history_.close(closing);
  current_.emplace(context_, peers_, checks_, history_.current());
  for (Input& input : early_.take()) step(context_.now, std::move(input));
}

Lane* Replica::find_lane(const Slot& slot) {
  EpochLanes* lanes = history_.find(slot.epoch);
  if (lanes != nullptr && context_.members.contains(slot.leader)) return &lanes->lane(slot.leader);
  context_.reject(Reject::malformed);
  return nullptr;
}

bool Replica::is_current(Epoch epoch) {
  if (epoch != configuration().epoch) context_.reject(Reject::stale_epoch);
  return epoch == configuration().epoch;
}

template <class Body>
void Replica::receive(ReplicaId from, Body& body, Hold& hold) {
  if (is_current(epoch_of(body))) current_->receive(from, body, hold);
}

void Replica::on(Received& received) {
  const Epoch epoch = epoch_of(received.message);
  peers_.heard(received.from, epoch);
  if (epoch <= configuration().epoch) {
    std::visit([&](auto& body) { receive(received.from, body, received.hold); }, received.message);
  } else if (epoch == configuration().epoch + 1) {
    early_.keep(std::move(received));
  } else {
    context_.reject(Reject::future_epoch);
  }
}

void Replica::receive(ReplicaId from, Batch& batch, Hold& hold) {
  Lane* lane = find_lane(batch.header.slot);
  if (lane == nullptr || !checks_.allows(from) || !lane->admit(from, batch)) return;
  checks_.count(from);
  context_.out.verifier_jobs.emplace_back(CheckBatch{from, std::move(batch), std::move(hold)});
}

void Replica::receive(ReplicaId from, Certificate& certificate, Hold& hold) {
  if (is_closing(certificate.phase)) return context_.reject(Reject::malformed);
  const Lane* lane = find_lane(certificate.header.slot);
  if (lane == nullptr || !lane->wants(certificate.phase, certificate.header.slot.index)) return;
  if (checks_.allows(from)) checks_.start(from, std::move(certificate), std::move(hold));
}

void Replica::receive(ReplicaId from, Progress& progress, Hold& /*hold*/) {
  peers_.on_progress(from, std::move(progress));
}

void Replica::receive(ReplicaId from, FetchCertificates& fetch, Hold& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.first)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId from, FetchBatch& fetch, Hold& /*hold*/) {
  if (const Lane* lane = find_lane(fetch.slot)) donor_.serve(from, *lane, fetch);
}

void Replica::receive(ReplicaId from, Forward& forward, Hold& hold) {
  if (!is_current(forward.epoch) || !checks_.allows(from)) return;
  checks_.count(from);
  const Origin origin{forward.timed ? Origin::Kind::timed : Origin::Kind::forwarded, forward.epoch,
                      from};
  context_.out.verifier_jobs.emplace_back(
      CheckBundles{{std::move(forward.bundle)}, origin, std::move(hold)});
}

void Replica::receive(ReplicaId from, FetchEpochChange& fetch, Hold& /*hold*/) {
  if (is_current(fetch.epoch)) donor_.serve(from, current_->reports(), fetch);
}

void Replica::receive(ReplicaId from, Closing& closing, Hold& hold) {
  if (is_current(closing.epoch) && checks_.allows(from)) {
    checks_.start(from, std::move(closing), std::move(hold));
  }
}

void Replica::receive(ReplicaId from, FetchClosing& fetch, Hold& /*hold*/) {
  const EpochLanes* lanes = history_.find(fetch.epoch);
  if (lanes != nullptr && fetch.epoch < configuration().epoch) {
    donor_.serve_closing(from, lanes->closing_record());
  }
}

void Replica::on(Submitted& submitted) {
  const Epoch epoch = submitted.origin.epoch;
  if (epoch <= configuration().epoch) {
    current_->add(std::move(submitted));
  } else if (epoch == configuration().epoch + 1) {
    early_.keep(std::move(submitted));
  } else {
    context_.reject(Reject::future_epoch);
  }
}

void Replica::on(BatchChecked& checked) { find_lane(checked.slot)->on_batch_checked(checked); }

void Replica::on(ShareSigned& share) {
  const Vote& vote = share.vote;
  if (is_closing(vote.phase)) {
    context_.send_after(share.after, {context_.self, vote});
    context_.send_after(share.after, {std::nullopt, vote});
  } else {
    context_.send_after(share.after, {vote.header.slot.leader, vote});
  }
}

void Replica::on(SharesCombined& combined) {
  for (const ReplicaId culprit : combined.culprits) context_.suspect(culprit, Reject::bad_share);
  if (combined.slot.epoch == configuration().epoch) current_->on_combined(combined);
}

void Replica::on(MessageChecked& checked) {
  checks_.finish(checked.from);
  const Epoch epoch = configuration().epoch;
  std::visit(Overloaded{
                 [&](Reject reason) { context_.suspect(checked.from, reason); },
                 [&](Verified<Certificate>& certificate) {
                   find_lane(certificate->header.slot)->on_certificate(certificate);
                 },
                 [&](Verified<Closing>& closing) {
                   if (closing->epoch == epoch) fetched_closing_.emplace(checked.from, closing);
                 },
                 [&]<class Body>(Verified<Body>& message) {
                   if (message->epoch == epoch) current_->add(message);
                 },
             },
             checked.result);
}

void Replica::on(Endorsed& endorsed) {
  if (epoch_of(endorsed.message) == configuration().epoch) {
    context_.announce(std::move(endorsed.message));
  }
}

void Replica::on(Rejected& rejected) {
  if (rejected.origin.from_peer())
    return context_.suspect(rejected.origin.forwarder, rejected.reason);
  context_.reject(rejected.reason);
}

void Replica::on(Synced& synced) { context_.on_synced(synced.record); }
void Replica::on(Executed& executed) { backlog_.on_executed(executed); }

void Replica::on(Tick& /*tick*/) {
  context_.sync();
  checks_.on_tick();
  donor_.on_tick();
  history_.on_tick();
  current_->on_tick();
  if (++ticks_ % kTicksPerHeartbeat == 0) current_->on_heartbeat();
}

}  // namespace fnf
