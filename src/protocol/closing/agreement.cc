#include "protocol/closing/agreement.h"

#include "base/invariant.h"
#include "protocol/closing/digests.h"
#include "protocol/closing/evidence.h"
#include "protocol/schedule/primaries.h"
#include "protocol/upgrades.h"

namespace fnf {
namespace {

bool senders_ascend(const std::vector<Verified<EpochChange>>& reports) {
  const auto out_of_order = [](const auto& a, const auto& b) { return a->sender >= b->sender; };
  return std::adjacent_find(reports.begin(), reports.end(), out_of_order) == reports.end();
}

}  // namespace

Agreement::Agreement(Context& context, const Configuration& configuration, Reports& reports)
    : context_(context),
      configuration_(configuration),
      reports_(reports),
      candidates_(candidates(context.members, configuration)),
      attempts_(context),
      collector_(context),
      donor_(context.self) {}

ReplicaId Agreement::candidate(std::uint64_t attempt) const {
  return candidates_[attempt % candidates_.size()];
}

void Agreement::note(EventKind kind) {
  const std::uint64_t attempt = attempts_.current();
  context_.note(kind, {configuration_.epoch, candidate(attempt), SlotIndex{attempt}});
}

bool Agreement::admit(ReplicaId from, const AttemptChange& change) {
  if (from != change.sender) {
    context_.reject(Reject::duplicate_sender);
    return false;
  }
  return attempts_.is_news(from, change.attempt) && within_rate(from);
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
  if (from != candidate(proposal.attempt)) {
    context_.reject(Reject::wrong_proposer);
  } else if (proposal.attempt < attempts_.current()) {
    context_.reject(Reject::stale_attempt);
  } else if (proposal.attempt > attempts_.current() || !round_.proposal) {
    return within_rate(from);
  } else if (proposal.value != (*round_.proposal)->value) {
    context_.reject(Reject::conflicting_proposal);
  }
  return false;
}

void Agreement::add(const Verified<AttemptChange>& change) {
  attempts_.add(change);
  if (change->sender == context_.self && change->attempt == attempts_.current()) {
    round_.said.emplace_back(*change);
  }
}

void Agreement::add(const Verified<NewEpoch>& proposal) {
  // Its justification shows that a quorum is there already.
  if (proposal->attempt > attempts_.current()) change_attempt(proposal->attempt);
  if (proposal->attempt != attempts_.current() || round_.proposal) return;
  round_.proposal = proposal;
  if (proposal->attempt > 0) attempts_.start_timer();
  if (candidate(proposal->attempt) == context_.self) round_.said.emplace_back(*proposal);
}

void Agreement::on_vote(ReplicaId from, Vote vote) {
  const std::uint64_t attempt = attempt_of(vote.header);
  if (vote.header.slot.leader != ReplicaId{0}) return context_.reject(Reject::malformed);
  if (attempt > attempts_.current() + 1) return context_.reject(Reject::future_attempt);
  if (from == context_.self && attempt == attempts_.current()) round_.said.emplace_back(vote);
  // A quorum of readies decides, also from an attempt that we have left.
  const bool of_use = vote.phase == Phase::ready
                          ? !ready_certificate_
                          : attempt >= attempts_.current() && !echo_certificates_.contains(attempt);
  if (of_use) collector_.add(from, std::move(vote));
}

void Agreement::on_combined(const SharesCombined& result) {
  collector_.on_combined(result);
  if (!result.certificate) return;
  if (result.phase == Phase::ready) {
    ready_certificate_ = result.certificate;
  } else {
    echo_certificates_.emplace(raw(result.slot.index), *result.certificate);
  }
}

void Agreement::restore(const Verified<AttemptChange>& change) {
  if (change->attempt > attempts_.current()) enter(change->attempt);
  add(change);
}

// We echo it again afterwards, and can echo nothing else in its attempt.
void Agreement::restore(const Verified<NewEpoch>& proposal) {
  if (proposal->attempt > attempts_.current()) enter(proposal->attempt);
  if (proposal->attempt == attempts_.current()) round_.proposed = round_.restored = true;
  add(proposal);
}

void Agreement::restore(const RiseEchoed& echoed) {
  first_rise_ = first_rise_.value_or(echoed.attempt);
}

// The proposal and its reports came before it, so this makes the same lock again.
void Agreement::restore(const Verified<Certificate>& lock) {
  echo();
  echo_certificates_.emplace(attempt_of(lock->header), lock);
  ready();
  FNF_INVARIANT(lock_ && lock_->certificate == *lock);
}

void Agreement::vote_again() { round_.judged = round_.ready = false; }

std::optional<Closing> Agreement::advance() {
  if (std::optional<Closing> closing = decide()) return closing;
  const Membership& members = context_.members;
  if (const auto joined = attempts_.reached_by(members.weak_quorum());
      joined > attempts_.current()) {
    change_attempt(joined);
  } else if (attempts_.timed_out()) {
    change_attempt(attempts_.current() + 1);
  }
  const bool quorum_is_here = attempts_.current() == 0
                                  ? reports_.from_a_quorum()
                                  : attempts_.reached_by(members.quorum()) >= attempts_.current();
  if (quorum_is_here) attempts_.start_timer();
  propose();
  echo();
  ready();
  return decide();
}

// Rule E8. From here on we vote in no earlier attempt, so the lock that we report is final.
void Agreement::change_attempt(std::uint64_t attempt) {
  note(EventKind::attempt_failed);
  enter(attempt);
  context_.endorse(AttemptChange{configuration_.epoch, attempt, context_.self, lock_, {}});
}

void Agreement::enter(std::uint64_t attempt) {
  attempts_.enter(attempt);
  round_ = {};
  echo_certificates_.erase(echo_certificates_.begin(), echo_certificates_.lower_bound(attempt));
  collector_.drop_if([&](Phase phase, const Slot& slot) {
    return phase == Phase::echo && raw(slot.index) < attempt;
  });
}

// Rule E6.
void Agreement::propose() {
  const std::uint64_t attempt = attempts_.current();
  if (round_.proposed || candidate(attempt) != context_.self) return;
  NewEpoch proposal{configuration_.epoch, attempt, {}, attempts_.changes()};
  if (attempt > 0 && proposal.justification.size() < context_.members.quorum()) return;
  if (const Lock* lock = highest_lock(proposal.justification)) {
    proposal.value = lock->value;
    note(EventKind::lock_carried);
  } else if (reports_.from_a_quorum()) {
    proposal.value = {attempt, reports_.digests()};
  } else {
    return;
  }
  round_.proposed = true;
  note(EventKind::closing_proposed);
  context_.announce(std::move(proposal));
}

// Rule N4. Release 1 ignores the votes for a rise, so it draws another outcome from the same value.
// We echo that one where we may have echoed it ourselves before an upgrade, or where a quorum may
// have decided it. A replica thus has one outcome for each attempt, and a lock binds the outcome as
// well as the value, whichever releases the replicas move between.
ClosingOutcome Agreement::outcome_to_echo(std::span<const Verified<EpochChange>> reports) {
  const NewEpoch& proposal = **round_.proposal;
  const auto outcome_with = [&](const Versions& versions) {
    return compute_outcome(context_.members, configuration_, proposal.value, reports, versions);
  };
  const Versions& agreed = configuration_.versions;
  const Versions next = next_versions(context_.members, agreed, reports);
  if (agreed.are_recorded() || next == agreed) return outcome_with(next);

  ClosingOutcome unchanged = outcome_with(agreed);
  const Lock* lock = highest_lock(proposal.justification);
  const bool upgraded_by_then = first_rise_ && *first_rise_ <= proposal.attempt;
  if ((lock != nullptr && lock->outcome == unchanged.digest) ||
      (round_.restored && !upgraded_by_then)) {
    return unchanged;
  }
  if (!first_rise_) {
    first_rise_ = proposal.attempt;
    context_.persist_lazily(RiseEchoed{proposal.epoch, proposal.attempt});
  }
  return outcome_with(next);
}

// Rule E7: once per attempt, with V validated and on disk.
void Agreement::echo() {
  if (!round_.proposal || round_.judged) return;
  const NewEpoch& proposal = **round_.proposal;
  const ReplicaId proposer = candidate(proposal.attempt);
  const auto reports = reports_.collect(proposal.value);
  if (!reports) {
    if (!std::exchange(round_.asked_proposer, true)) reports_.fetch_named(proposer);
    return;
  }
  round_.judged = true;
  if (!senders_ascend(*reports)) return context_.suspect(proposer, Reject::duplicate_sender);
  ClosingOutcome outcome = outcome_to_echo(*reports);
  round_.echoed =
      closing_subject(proposal.epoch, proposal.attempt, digest_of(proposal.value), outcome.digest);
  outcomes_.emplace(round_.echoed->digest, std::move(outcome));
  reports_.persist(proposal.value);
  const RecordId record = proposer == context_.self ? context_.sync() : context_.persist(proposal);
  context_.vote(Phase::echo, *round_.echoed, record);
  note(EventKind::closing_echoed);
}

// Rule E7: only with this attempt's echo certificate, the lock, on disk. Other replicas' readies
// are never a reason.
void Agreement::ready() {
  const auto found = echo_certificates_.find(attempts_.current());
  if (round_.ready || found == echo_certificates_.end()) return;
  const Certificate& certificate = *found->second;
  if (certificate.header != round_.echoed) return;
  const ClosingOutcome& outcome = outcomes_.at(certificate.header.digest);
  round_.ready = true;
  lock_ = Lock{certificate, outcome.value, outcome.digest};
  context_.vote(Phase::ready, certificate.header, context_.persist(certificate));
  note(EventKind::closing_locked);
}

// Rule E9. If we never saw the value, we learn the closing from a peer instead.
std::optional<Closing> Agreement::decide() {
  if (!ready_certificate_) return std::nullopt;
  const Certificate& certificate = **ready_certificate_;
  const auto found = outcomes_.find(certificate.header.digest);
  if (found == outcomes_.end()) return std::nullopt;
  const ClosingOutcome& outcome = found->second;
  for (const Slot& slot : outcome.hanging) context_.note(EventKind::hanging_slot_committed, slot);
  return Closing{configuration_.epoch,
                 {certificate, digest_of(outcome.value), outcome.endings_root, outcome.next},
                 outcome.endings};
}

void Agreement::repeat() {
  for (const Message& message : round_.said) context_.broadcast(message);
  if (round_.proposal && !round_.judged) {
    // The proposer of a carried value may lack its reports too. Those who echoed it have them.
    reports_.fetch_named(candidate(attempts_.current()));
    for (std::uint32_t asked = 0; asked < context_.members.weak_quorum(); ++asked) {
      donor_ = ReplicaId{(raw(donor_) + 1) % context_.members.size()};
      reports_.fetch_named(donor_);
    }
  }
}

}  // namespace fnf
