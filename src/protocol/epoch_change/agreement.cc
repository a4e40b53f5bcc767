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
  return std::ranges::adjacent_find(epoch_changes, out_of_order) == epoch_changes.end();
}

}  // namespace

Agreement::Agreement(const Membership& members, DurableOutbox& outbox,
                     const Configuration& configuration, EpochChangeSet& epoch_changes)
    : members_(members),
      outbox_(outbox),
      configuration_(configuration),
      epoch_changes_(epoch_changes),
      proposers_(proposers(members, configuration)),
      last_asked_(outbox.self) {}

void Agreement::note(EventKind kind) {
  outbox_.note(kind, {configuration_.epoch, proposer(round()), SlotIndex{round()}});
}

void Agreement::remember_sent(Message message) {
  if (std::ranges::count(current_.sent, message) == 0) current_.sent.push_back(std::move(message));
}

bool Agreement::round_has_quorum() const {
  return round() == 0 ? epoch_changes_.from_a_quorum()
                      : rounds_.reached_by(members_.quorum()) >= round();
}

bool Agreement::wants(ReplicaId from, const RoundChange& change) const {
  return from == change.sender && rounds_.is_news(from, change.round);
}

bool Agreement::wants(ReplicaId from, const NewEpoch& proposal) const {
  return from == proposer(proposal.round) &&
         (proposal.round > round() || (proposal.round == round() && !current_.proposal));
}

// A quorum of commit votes decides, even if they are from a round that we have left.
bool Agreement::wants(Phase phase, std::uint64_t round) const {
  if (phase == Phase::epoch_commit) return !commit_certificate_;
  return round >= rounds_.current() && !prepared_certificates_.contains(round);
}

bool Agreement::admit(ReplicaId from, const RoundChange& change) {
  if (from != change.sender) outbox_.reject(Reject::duplicate_sender);
  return wants(from, change);
}

bool Agreement::admit(ReplicaId from, const NewEpoch& proposal) {
  if (wants(from, proposal)) return true;
  if (from != proposer(proposal.round)) {
    outbox_.reject(Reject::wrong_proposer);
  } else if (proposal.round < round()) {
    outbox_.reject(Reject::stale_round);
  } else if (proposal.value != (*current_.proposal)->value) {
    outbox_.reject(Reject::conflicting_proposal);
  }
  return false;
}

bool Agreement::admit(ReplicaId from, const Vote& vote) {
  const std::uint64_t its_round = round_of(vote.header);
  const bool malformed = vote.header.slot.leader != ReplicaId{0};
  if (malformed || its_round > round() + 1) {
    outbox_.reject(malformed ? Reject::malformed : Reject::future_round);
    return false;
  }
  if (from == outbox_.self && its_round == round()) remember_sent(vote);
  return wants(vote.phase, its_round);
}

void Agreement::add(const Verified<RoundChange>& change) {
  rounds_.add(change);
  if (change->sender == outbox_.self && change->round == round()) remember_sent(*change);
}

// A proposal for a later round carries a quorum of ROUND-CHANGE messages, so we join that round.
void Agreement::add(const Verified<NewEpoch>& proposal, Voter& voter) {
  if (proposal->round > round()) change_round(proposal->round, voter);
  take(proposal);
}

// Rule E7. We take only the first proposal of a round.
void Agreement::take(const Verified<NewEpoch>& proposal) {
  if (proposal->round != round() || current_.proposal) return;
  current_.proposal = proposal;
  if (proposer(round()) == outbox_.self) remember_sent(*proposal);
}

void Agreement::add(const Verified<Certificate>& certificate) {
  if (certificate->phase == Phase::epoch_commit) {
    commit_certificate_ = certificate;
  } else {
    prepared_certificates_.emplace(round_of(certificate->header), certificate);
  }
}

void Agreement::restore(const Verified<RoundChange>& change) {
  if (change->round > round()) enter(change->round);
  add(change);
}

// After the replay we prepare this proposal again, and can prepare no other in its round.
void Agreement::restore(const Verified<NewEpoch>& proposal) {
  if (proposal->round > round()) enter(proposal->round);
  if (proposal->round == round()) current_.proposed = current_.restored = true;
  take(proposal);
}

void Agreement::restore(const RisePrepared& prepared) {
  first_rise_ = std::min(first_rise_.value_or(prepared.round), prepared.round);
}

// The journal has the proposal and its EPOCH-CHANGE messages before the lock, so taking the same
// steps again gives the same lock (rule D2).
void Agreement::restore(const Verified<Certificate>& lock) {
  prepare(nullptr);
  add(lock);
  this->lock(nullptr);
  FNF_INVARIANT(lock_ && lock_->certificate == *lock);
}

void Agreement::update_round(bool timed_out, Voter& voter) {
  const std::uint64_t next =
      std::max(rounds_.reached_by(members_.weak_quorum()), round() + (timed_out ? 1 : 0));
  if (next > round()) change_round(next, voter);
}

// Rule E8. From here on we vote in no earlier round, so the lock that we report is our last.
void Agreement::change_round(std::uint64_t round, Voter& voter) {
  FNF_INVARIANT(!lock_ || round_of(lock_->certificate.header) < round);
  note(EventKind::round_failed);
  enter(round);
  voter.sign({RoundChange{configuration_.epoch, round, outbox_.self, lock_, {}}});
}

void Agreement::enter(std::uint64_t round) {
  rounds_.enter(round);
  current_ = {};
  prepared_certificates_.erase(prepared_certificates_.begin(),
                               prepared_certificates_.lower_bound(round));
}

// Rule E6. A proposer repeats the value of the highest lock that a quorum reports. Only if there is
// none does it propose the EPOCH-CHANGE messages that it has collected.
void Agreement::propose() {
  if (current_.proposed || proposer(round()) != outbox_.self) return;
  NewEpoch proposal{configuration_.epoch, round(), {}, rounds_.changes()};
  if (round() > 0 && proposal.justification.size() < members_.quorum()) return;
  if (const Lock* highest = highest_lock(proposal.justification)) {
    proposal.value = highest->value;
    note(EventKind::lock_carried);
  } else if (epoch_changes_.from_a_quorum()) {
    proposal.value = {round(), epoch_changes_.digests()};
  } else {
    return;
  }
  current_.proposed = true;
  note(EventKind::closing_proposed);
  outbox_.announce(std::move(proposal));
}

// Rule N4. Release 1 ignores the votes for a higher protocol level, so it computes another outcome
// from the same value. We prepare that outcome if we may have prepared it ourselves before an
// upgrade, or if a quorum may have decided it. Each replica thus prepares one outcome in a round,
// and a lock binds the outcome as well as the value, whichever releases the replicas move between.
ClosingOutcome Agreement::outcome_to_prepare(std::span<const Verified<EpochChange>> epoch_changes) {
  const NewEpoch& proposal = **current_.proposal;
  const auto outcome_with = [&](const Versions& versions) {
    return compute_outcome(members_, configuration_, proposal.value, epoch_changes, versions);
  };
  const Versions& agreed = configuration_.versions;
  const Versions next = next_versions(members_, agreed, epoch_changes);
  FNF_INVARIANT(next.covers(agreed));  // Rule N3: versions never fall.
  if (agreed.are_recorded() || next == agreed) return outcome_with(next);

  ClosingOutcome unchanged = outcome_with(agreed);
  const Lock* highest = highest_lock(proposal.justification);
  const bool upgraded_by_then = first_rise_ && *first_rise_ <= proposal.round;
  if ((highest != nullptr && highest->outcome == unchanged.digest) ||
      (current_.restored && !upgraded_by_then)) {
    return unchanged;
  }
  // From this round on we prepare the rise, and a restart must know that. The journal may have such
  // a record for a later round only, if a crash lost the record of our entering that round.
  if (!upgraded_by_then) {
    first_rise_ = proposal.round;
    outbox_.persist_lazily(RisePrepared{proposal.epoch, proposal.round});
  }
  return outcome_with(next);
}

// Rule E7. We vote to prepare once in a round, after the proposal and all its EPOCH-CHANGE messages
// are verified and durable. We compute the outcome ourselves, and take none on the proposer's word.
void Agreement::prepare(Voter* voter) {
  if (!current_.proposal || current_.judged) return;
  const NewEpoch& proposal = **current_.proposal;
  const ReplicaId sender = proposer(proposal.round);
  const auto epoch_changes = epoch_changes_.collect(proposal.value);
  if (!epoch_changes) {
    if (!std::exchange(current_.asked_proposer, true)) epoch_changes_.fetch_missing(sender);
    return;
  }
  current_.judged = true;
  if (!senders_ascend(*epoch_changes))
    return outbox_.misconduct.push_back({sender, Reject::duplicate_sender});
  ClosingOutcome outcome = outcome_to_prepare(*epoch_changes);
  const Header subject =
      closing_subject(proposal.epoch, proposal.round, digest_of(proposal.value), outcome.digest);
  FNF_INVARIANT(current_.prepared.value_or(subject) == subject);
  current_.prepared = subject;
  outcomes_.emplace(subject.digest, std::move(outcome));
  epoch_changes_.persist(proposal.value);
  const RecordId record = sender == outbox_.self ? outbox_.sync() : outbox_.persist(proposal);
  if (voter != nullptr) voter->vote(Phase::epoch_prepare, subject, record);
  note(EventKind::closing_prepared);
}

// Rule E7. This round's prepared certificate is our lock, and we vote to commit only once it is
// durable. Other replicas' commit votes are never a reason, because we would then have no lock to
// report.
void Agreement::lock(Voter* voter) {
  const auto found = prepared_certificates_.find(round());
  if (current_.locked || found == prepared_certificates_.end()) return;
  const Certificate& certificate = *found->second;
  if (certificate.header != current_.prepared) return;
  FNF_INVARIANT(!lock_ || round_of(lock_->certificate.header) <= round());
  const ClosingOutcome& outcome = outcomes_.at(certificate.header.digest);
  current_.locked = true;
  lock_ = Lock{certificate, outcome.value, outcome.digest};
  const RecordId record = outbox_.persist(certificate);
  if (voter != nullptr) voter->vote(Phase::epoch_commit, certificate.header, record);
  note(EventKind::closing_locked);
}

// Rule E9. If we never saw the decided value, we later fetch the closing from a peer instead.
bool Agreement::decided() const {
  return commit_certificate_ && outcomes_.contains((*commit_certificate_)->header.digest);
}

std::optional<Closing> Agreement::advance(Voter& voter) {
  if (!decided()) {
    propose();
    prepare(&voter);
    lock(&voter);
  }
  if (!decided()) return std::nullopt;
  const Certificate& certificate = **commit_certificate_;
  const ClosingOutcome& outcome = outcomes_.at(certificate.header.digest);
  for (const Slot& slot : outcome.hanging) outbox_.note(EventKind::hanging_slot_committed, slot);
  outbox_.note(EventKind::closing_decided, certificate.header.slot);
  return Closing{configuration_.epoch,
                 {certificate, digest_of(outcome.value), outcome.endings_root, outcome.next},
                 outcome.endings};
}

void Agreement::repeat() {
  for (const Message& message : current_.sent) outbox_.broadcast(message);
  if (!current_.proposal || current_.judged) return;
  // A proposer that repeats a locked value may lack its messages too. Those who prepared it have
  // them.
  epoch_changes_.fetch_missing(proposer(round()));
  for (std::uint32_t asked = 0; asked < members_.weak_quorum(); ++asked) {
    last_asked_ = ReplicaId{(raw(last_asked_) + 1) % members_.size()};
    epoch_changes_.fetch_missing(last_asked_);
  }
}

}  // namespace fnf
