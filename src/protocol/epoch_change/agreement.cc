#include "protocol/epoch_change/agreement.h"

#include "base/invariant.h"
#include "protocol/epoch_change/upgrades.h"
#include "protocol/messages/digests.h"
#include "protocol/schedule/primaries.h"
#include "protocol/verify/evidence.h"

namespace fnf {
namespace {

bool senders_ascend(const std::vector<Verified<EpochChange>>& epoch_changes) {
  const auto out_of_order = [](const auto& a, const auto& b) { return a->sender >= b->sender; };
  return std::adjacent_find(epoch_changes.begin(), epoch_changes.end(), out_of_order) ==
         epoch_changes.end();
}

}  // namespace

Agreement::Agreement(Context& context, const Configuration& configuration,
                     EpochChangeSet& epoch_changes)
    : context_(context),
      configuration_(configuration),
      epoch_changes_(epoch_changes),
      proposers_(proposers(context.members, configuration)),
      rounds_(context),
      collector_(context),
      donor_(context.self) {}

ReplicaId Agreement::proposer(std::uint64_t round) const {
  return proposers_[round % proposers_.size()];
}

void Agreement::note(EventKind kind) {
  const std::uint64_t round = rounds_.current();
  context_.note(kind, {configuration_.epoch, proposer(round), SlotIndex{round}});
}

bool Agreement::admit(ReplicaId from, const RoundChange& change) {
  if (from != change.sender) {
    context_.reject(Reject::duplicate_sender);
    return false;
  }
  return rounds_.is_news(from, change.round) && within_rate(from);
}

// Valid attempt-changes for ever higher attempts cost their sender next to nothing. Our own
// messages are exempt: each comes only once, and we repeat to peers only what we have taken in
// ourselves.
bool Agreement::within_rate(ReplicaId from) {
  if (from == context_.self || ++checks_this_tick_[from] <= kChecksPerTickMax) return true;
  context_.reject(Reject::over_limit);
  return false;
}

void Agreement::on_tick() {
  checks_this_tick_.clear();
  collector_.on_tick();
}

bool Agreement::admit(ReplicaId from, const NewEpoch& proposal) {
  if (from != proposer(proposal.round)) {
    context_.reject(Reject::wrong_proposer);
  } else if (proposal.round < rounds_.current()) {
    context_.reject(Reject::stale_round);
  } else if (proposal.round > rounds_.current() || !current_.proposal) {
    return within_rate(from);
  } else if (proposal.value != (*current_.proposal)->value) {
    context_.reject(Reject::conflicting_proposal);
  }
  return false;
}

void Agreement::add(const Verified<RoundChange>& change) {
  rounds_.add(change);
  if (change->sender == context_.self && change->round == rounds_.current()) {
    current_.said.emplace_back(*change);
  }
}

void Agreement::add(const Verified<NewEpoch>& proposal) {
  // Its justification shows that a quorum is there already.
  if (proposal->round > rounds_.current()) change_round(proposal->round);
  if (proposal->round != rounds_.current() || current_.proposal) return;
  current_.proposal = proposal;
  if (proposal->round > 0) rounds_.start_timer();
  if (proposer(proposal->round) == context_.self) current_.said.emplace_back(*proposal);
}

void Agreement::on_vote(ReplicaId from, Vote vote) {
  const std::uint64_t round = round_of(vote.header);
  if (vote.header.slot.leader != ReplicaId{0}) return context_.reject(Reject::malformed);
  if (round > rounds_.current() + 1) return context_.reject(Reject::future_round);
  if (from == context_.self && round == rounds_.current()) current_.said.emplace_back(vote);
  // A quorum of readies decides, also from an attempt that we have left.
  const bool of_use = vote.phase == Phase::epoch_commit
                          ? !commit_certificate_
                          : round >= rounds_.current() && !prepared_certificates_.contains(round);
  if (of_use) collector_.add(from, std::move(vote));
}

void Agreement::on_combined(const SharesCombined& result) {
  collector_.on_combined(result);
  if (!result.certificate) return;
  if (result.phase == Phase::epoch_commit) {
    commit_certificate_ = result.certificate;
  } else {
    prepared_certificates_.emplace(raw(result.slot.index), *result.certificate);
  }
}

void Agreement::restore(const Verified<RoundChange>& change) {
  if (change->round > rounds_.current()) enter(change->round);
  add(change);
}

// We echo it again afterwards, and can echo nothing else in its attempt.
void Agreement::restore(const Verified<NewEpoch>& proposal) {
  if (proposal->round > rounds_.current()) enter(proposal->round);
  if (proposal->round == rounds_.current()) current_.proposed = current_.restored = true;
  add(proposal);
}

void Agreement::restore(const RisePrepared& prepared) {
  first_rise_ = first_rise_.value_or(prepared.round);
}

// The proposal and its reports came before it, so this makes the same lock again.
void Agreement::restore(const Verified<Certificate>& lock) {
  echo();
  prepared_certificates_.emplace(round_of(lock->header), lock);
  ready();
  FNF_INVARIANT(lock_ && lock_->certificate == *lock);
}

void Agreement::vote_again() { current_.judged = current_.ready = false; }

std::optional<Closing> Agreement::advance() {
  if (std::optional<Closing> closing = decide()) return closing;
  const Membership& members = context_.members;
  if (const auto joined = rounds_.reached_by(members.weak_quorum()); joined > rounds_.current()) {
    change_round(joined);
  } else if (rounds_.timed_out()) {
    change_round(rounds_.current() + 1);
  }
  const bool quorum_is_here = rounds_.current() == 0
                                  ? epoch_changes_.from_a_quorum()
                                  : rounds_.reached_by(members.quorum()) >= rounds_.current();
  if (quorum_is_here) rounds_.start_timer();
  propose();
  echo();
  ready();
  return decide();
}

// Rule E8. From here on we vote in no earlier attempt, so the lock that we report is final.
void Agreement::change_round(std::uint64_t round) {
  note(EventKind::round_failed);
  enter(round);
  context_.sign_message(RoundChange{configuration_.epoch, round, context_.self, lock_, {}});
}

void Agreement::enter(std::uint64_t round) {
  rounds_.enter(round);
  current_ = {};
  prepared_certificates_.erase(prepared_certificates_.begin(),
                               prepared_certificates_.lower_bound(round));
  collector_.drop_if([&](Phase phase, const Slot& slot) {
    return phase == Phase::epoch_prepare && raw(slot.index) < round;
  });
}

// Rule E6.
void Agreement::propose() {
  const std::uint64_t round = rounds_.current();
  if (current_.proposed || proposer(round) != context_.self) return;
  NewEpoch proposal{configuration_.epoch, round, {}, rounds_.changes()};
  if (round > 0 && proposal.justification.size() < context_.members.quorum()) return;
  if (const Lock* lock = highest_lock(proposal.justification)) {
    proposal.value = lock->value;
    note(EventKind::lock_carried);
  } else if (epoch_changes_.from_a_quorum()) {
    proposal.value = {round, epoch_changes_.digests()};
  } else {
    return;
  }
  current_.proposed = true;
  note(EventKind::closing_proposed);
  context_.announce(std::move(proposal));
}

// Rule N4. Release 1 ignores the votes for a rise, so it draws another outcome from the same value.
// We echo that one where we may have echoed it ourselves before an upgrade, or where a quorum may
// have decided it. A replica thus has one outcome for each attempt, and a lock binds the outcome as
// well as the value, whichever releases the replicas move between.
ClosingOutcome Agreement::outcome_to_prepare(std::span<const Verified<EpochChange>> epoch_changes) {
  const NewEpoch& proposal = **current_.proposal;
  const auto outcome_with = [&](const Versions& versions) {
    return compute_outcome(context_.members, configuration_, proposal.value, epoch_changes,
                           versions);
  };
  const Versions& agreed = configuration_.versions;
  const Versions next = next_versions(context_.members, agreed, epoch_changes);
  if (agreed.are_recorded() || next == agreed) return outcome_with(next);

  ClosingOutcome unchanged = outcome_with(agreed);
  const Lock* lock = highest_lock(proposal.justification);
  const bool upgraded_by_then = first_rise_ && *first_rise_ <= proposal.round;
  if ((lock != nullptr && lock->outcome == unchanged.digest) ||
      (current_.restored && !upgraded_by_then)) {
    return unchanged;
  }
  if (!first_rise_) {
    first_rise_ = proposal.round;
    context_.persist_lazily(RisePrepared{proposal.epoch, proposal.round});
  }
  return outcome_with(next);
}

// Rule E7: once per attempt, with V validated and on disk.
void Agreement::echo() {
  if (!current_.proposal || current_.judged) return;
  const NewEpoch& proposal = **current_.proposal;
  const ReplicaId sender = proposer(proposal.round);
  const auto epoch_changes = epoch_changes_.collect(proposal.value);
  if (!epoch_changes) {
    if (!std::exchange(current_.asked_proposer, true)) epoch_changes_.fetch_missing(sender);
    return;
  }
  current_.judged = true;
  if (!senders_ascend(*epoch_changes)) return context_.suspect(sender, Reject::duplicate_sender);
  ClosingOutcome outcome = outcome_to_prepare(*epoch_changes);
  current_.prepared =
      closing_subject(proposal.epoch, proposal.round, digest_of(proposal.value), outcome.digest);
  outcomes_.emplace(current_.prepared->digest, std::move(outcome));
  epoch_changes_.persist(proposal.value);
  const RecordId record = sender == context_.self ? context_.sync() : context_.persist(proposal);
  context_.vote(Phase::epoch_prepare, *current_.prepared, record);
  note(EventKind::closing_prepared);
}

// Rule E7: only with this attempt's echo certificate, the lock, on disk. Other replicas' readies
// are never a reason.
void Agreement::ready() {
  const auto found = prepared_certificates_.find(rounds_.current());
  if (current_.ready || found == prepared_certificates_.end()) return;
  const Certificate& certificate = *found->second;
  if (certificate.header != current_.prepared) return;
  const ClosingOutcome& outcome = outcomes_.at(certificate.header.digest);
  current_.ready = true;
  lock_ = Lock{certificate, outcome.value, outcome.digest};
  context_.vote(Phase::epoch_commit, certificate.header, context_.persist(certificate));
  note(EventKind::closing_locked);
}

// Rule E9. If we never saw the value, we learn the closing from a peer instead.
std::optional<Closing> Agreement::decide() {
  if (!commit_certificate_) return std::nullopt;
  const Certificate& certificate = **commit_certificate_;
  const auto found = outcomes_.find(certificate.header.digest);
  if (found == outcomes_.end()) return std::nullopt;
  const ClosingOutcome& outcome = found->second;
  for (const Slot& slot : outcome.hanging) context_.note(EventKind::hanging_slot_committed, slot);
  return Closing{configuration_.epoch,
                 {certificate, digest_of(outcome.value), outcome.endings_root, outcome.next},
                 outcome.endings};
}

void Agreement::repeat() {
  for (const Message& message : current_.said) context_.broadcast(message);
  if (current_.proposal && !current_.judged) {
    // The proposer of a carried value may lack its reports too. Those who echoed it have them.
    epoch_changes_.fetch_missing(proposer(rounds_.current()));
    for (std::uint32_t asked = 0; asked < context_.members.weak_quorum(); ++asked) {
      donor_ = ReplicaId{(raw(donor_) + 1) % context_.members.size()};
      epoch_changes_.fetch_missing(donor_);
    }
  }
}

}  // namespace fnf
