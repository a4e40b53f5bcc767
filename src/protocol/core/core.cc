// The core's life: starting, replaying its journal, entering epochs, and losing and regaining its
// vote.
#include "protocol/core/core.h"

#include "base/invariant.h"
#include "base/overloaded.h"
#include "fnf/error.h"
#include "protocol/verify/verifier.h"

namespace fnf {

Core::Core(const Membership& membership, ReplicaId id, Start start)
    : members(membership),
      self(id),
      start_(std::move(start)),
      nonce_(start_.nonce),
      outbox_(id),
      marks_(members.size()) {
  require_runnable(members, upgrades().supported, members.first_versions);
  begin_epoch();
}

void Core::begin_epoch() {
  changer_.emplace(members, outbox_, history_.current());
  if (forgotten()) history_.current().leave();  // Rule F1.
}

// A pruned journal starts with the remains of epochs whose openings are gone. Those are skipped.
std::vector<Commit> Core::replay(const Synced& place, const Message& record) {
  voter_.reset();
  outbox_.replay(place);
  first_replayed_ = first_replayed_.value_or(place.record);
  const Epoch its_epoch = epoch_of(record);
  if (const auto* closing = std::get_if<Closing>(&record)) {
    if (history_.find(its_epoch + 1) == nullptr) open_epoch(*closing);
  } else if (history_.find(its_epoch) != nullptr &&
             (its_epoch > kFirstEpoch || first_replayed_ == RecordId{1})) {
    restore(place.record, record);
  }
  if (EpochLanes* lanes = history_.find(its_epoch); lanes != nullptr && its_epoch != epoch())
    catch_up_.pass_on(lanes->advance());
  return commit();
}

// Rule D2. The records give us back every batch, certificate and lock that a vote has promised.
void Core::restore(RecordId id, const Message& record) {
  const bool current = epoch_of(record) == epoch() && !forgotten();
  const auto restore_agreement = [&](const auto& body) {
    if (current) changer_->agreement.restore(Verifier::from_journal(body));
  };
  std::visit(
      Overloaded{
          [&](const Batch& batch) {
            lane_for(batch.header.slot)->restore(Verifier::from_journal(ParsedBatch{batch, {}}));
          },
          [&](const Certificate& certificate) {
            if (is_epoch_change(certificate.phase)) return restore_agreement(certificate);
            lane_for(certificate.header.slot)->on_certificate(Verifier::from_journal(certificate));
          },
          [&](const EpochChange& change) {
            if (current) changer_->restore(Verifier::from_journal(change));
          },
          [&](const RoundChange& change) { restore_agreement(change); },
          [&](const NewEpoch& proposal) { restore_agreement(proposal); },
          [&](const RisePrepared& prepared) {
            if (current) changer_->agreement.restore(prepared);
          },
          [&](const auto& /*other*/) {
            throw Error("journal record " + std::to_string(raw(id)) + " is of no known kind");
          },
      },
      record);
}

void Core::end_replay() {
  if (first_replayed_ > RecordId{1}) history_.lose_first_epoch();
  outbox_.end_replay();
  backlog_.restart_count();
  if (forgotten()) return;
  if (!start_.journal_check) return resume_voting();
  guard_.emplace(members, self, *start_.journal_check, JournalEnd{epoch(), outbox_.last_durable()},
                 last_proposed().index);
}

// Casts again every vote that the journal shows we may have cast, since it may have been lost.
void Core::resume_voting() {
  FNF_INVARIANT(!forgotten() && !checking_journal());  // Rules F1 and F4.
  voter_.emplace(outbox_);
  for (Lane& lane : history_.current().all()) lane.vote_again(*voter_);
  changer_->agreement.vote_again();
}

// Rule F4. What the journal holds is true, so we keep it, but from here on rules F1 to F3 apply.
void Core::forget_votes() {
  guard_.reset();
  voter_.reset();
  nonce_ = start_.journal_check;
  // The journal's mark of being forgotten must follow a record, so we append a placeholder. It is
  // no real request: its epoch is 0, which replay skips.
  outbox_.persist(EpochChangeRequest{Epoch{0}});
  outbox_.effects.forgot_after = outbox_.effects.records.size();
  outbox_.note(EventKind::journal_outdated, {epoch(), self, {}});
  begin_epoch();
}

void Core::open_epoch(const Closing& closing) {
  require_runnable(members, upgrades().supported, closing.certificate.configuration.versions);
  const bool entering = closing.epoch >= epoch();
  if (guard_) guard_->note_proposed(last_proposed());
  history_.open(closing);
  catch_up_.on_opened(closing);
  if (!entering) return;
  // Rule F3. An epoch that quotes our nonce began after the loss, so we have never voted in it.
  if (nonce_ && configuration().quotes({self, *nonce_})) {
    nonce_.reset();
    voter_.emplace(outbox_);
    outbox_.effects.rejoined = true;
    outbox_.note(EventKind::rejoined, {epoch(), self, {}});
  }
  begin_epoch();
}

std::vector<Commit> Core::commit() {
  catch_up_.advance();
  std::vector<Commit> commits = history_.current().advance(voter_ ? &*voter_ : nullptr);
  catch_up_.pass_on(commits);
  return commits;
}

Effects Core::take_effects() {
  backlog_.release();
  // Policy chooses whom to send to, and the host knows only peers.
  const auto no_peer = [&](ReplicaId to) { return to == self || !members.contains(to); };
  std::erase_if(outbox_.effects.sends,
                [&](const Send& send) { return send.to && no_peer(*send.to); });
  std::erase_if(outbox_.effects.record_sends,
                [&](const SendRecord& send) { return no_peer(send.to); });
  return std::exchange(outbox_.effects, {});
}

Heartbeat Core::heartbeat(SlotIndex proposed) const {
  return {epoch(),         proposed, history_.current().committed(),
          history_.base(), nonce_,   upgrades().offered};
}

}  // namespace fnf
