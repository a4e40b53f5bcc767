#include "protocol/verify/evidence.h"

#include <algorithm>
#include <functional>

#include "base/planted.h"
#include "protocol/messages/digests.h"

namespace fnf {
namespace {

Evidence flawed(Reject reason) { return {reason, {}, {}}; }

bool is_set_of_members(const Membership& members, const std::vector<ReplicaId>& replicas) {
  return std::ranges::adjacent_find(replicas, std::greater_equal()) == replicas.end() &&
         (replicas.empty() || members.contains(replicas.back()));
}

// Whether the certificates are in ascending order of slot, and each lies between the watermarks
// that its lane's checkpoint sets.
bool lists_lanes_in_order(const Membership& members, const EpochChange& change) {
  const std::uint64_t window = 2 * members.settings.checkpoint_slots;
  Slot previous{change.epoch, ReplicaId{0}, SlotIndex{0}};
  SlotIndex low{0};
  for (const Certificate& certificate : change.certificates) {
    const Slot& slot = certificate.header.slot;
    if (slot.epoch != change.epoch || !members.contains(slot.leader)) return false;
    if (slot.leader > previous.leader) {
      previous = {change.epoch, slot.leader, SlotIndex{0}};
      low = SlotIndex{0};
    }
    if (slot <= previous || is_epoch_change(certificate.phase)) return false;
    if (certificate.phase == Phase::checkpoint) {
      if (previous.index != SlotIndex{0}) return false;
      low = slot.index;
    }
    if (raw(slot.index) - raw(low) > window) return false;
    previous = slot;
  }
  return true;
}

bool is_quorum(const Membership& members, std::size_t count) {
  return count >= members.quorum() && count <= members.size();
}

// Whether the lock is a prepared certificate for its own value and outcome, from an earlier round.
bool is_sound(const Membership& members, const Lock& lock, const RoundChange& change) {
  const std::uint64_t round = round_of(lock.certificate.header);
  return lock.certificate.phase == Phase::epoch_prepare && round < change.round &&
         is_quorum(members, lock.value.epoch_changes.size()) &&
         lock.certificate.header ==
             closing_subject(change.epoch, round, digest_of(lock.value), lock.outcome);
}

// After round 0 a proposal needs a quorum of ROUND-CHANGE messages. It must repeat the value of
// their highest lock, because that value may have been decided. Only if they have no lock may it
// propose a new value (rule E6).
std::optional<Reject> check_justification(const Membership& members, const NewEpoch& proposal) {
  const std::vector<RoundChange>& changes = proposal.justification;
  if (proposal.round == 0 ? !changes.empty() : !is_quorum(members, changes.size())) {
    return Reject::unjustified_proposal;
  }
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (i > 0 && changes[i].sender <= changes[i - 1].sender) return Reject::duplicate_sender;
    if (changes[i].epoch != proposal.epoch || changes[i].round != proposal.round) {
      return Reject::unjustified_proposal;
    }
  }
  const Lock* lock = highest_lock(changes);
  const bool justified =
      lock != nullptr ? proposal.value == lock->value : proposal.value.round == proposal.round;
  if (!justified) return Reject::unjustified_proposal;
  return std::nullopt;
}

}  // namespace

const Lock* highest_lock(const std::vector<RoundChange>& changes) {
  const Lock* highest = nullptr;
  for (const RoundChange& change : changes) {
    if (!change.lock || planted(Bug::lock_ignored)) continue;
    if (highest == nullptr ||
        round_of(change.lock->certificate.header) > round_of(highest->certificate.header)) {
      highest = &*change.lock;
    }
  }
  return highest;
}

bool is_consistent(const EpochCertificate& certificate) {
  const Header& subject = certificate.commit.header;
  return certificate.commit.phase == Phase::epoch_commit &&
         subject == closing_subject(subject.slot.epoch, round_of(subject), certificate.value,
                                    outcome_digest(certificate.endings, certificate.configuration));
}

Evidence evidence_of(const Membership& /*members*/, const Certificate& certificate) {
  return {std::nullopt, {}, {&certificate}};
}

Evidence evidence_of(const Membership& members, const EpochChange& change) {
  std::vector<ReplicaId> quoted;
  quoted.reserve(change.nonces.size());
  for (const QuotedNonce& nonce : change.nonces) quoted.push_back(nonce.replica);
  if (!members.contains(change.sender) || !is_set_of_members(members, change.accused) ||
      !is_set_of_members(members, change.heard) || !is_set_of_members(members, quoted) ||
      !lists_lanes_in_order(members, change) ||
      (change.key_change && !is_complete(members, *change.key_change))) {
    return flawed(Reject::inconsistent_report);
  }
  Evidence evidence;
  evidence.signatures.push_back(
      {change.sender, statement(members.identity, Signed::epoch_change, digest_of(change)),
       &change.signature});
  if (const std::optional<KeyChange>& keys = change.key_change) {
    for (const auto& [signer, signature] : keys->approvals)
      evidence.signatures.push_back({signer, statement(members.identity, *keys), &signature});
  }
  for (const Certificate& certificate : change.certificates) {
    evidence.certificates.push_back(&certificate);
  }
  return evidence;
}

Evidence evidence_of(const Membership& members, const RoundChange& change) {
  if (!members.contains(change.sender) || change.round == 0 ||
      (change.lock && !is_sound(members, *change.lock, change))) {
    return flawed(Reject::inconsistent_report);
  }
  Evidence evidence;
  evidence.signatures.push_back(
      {change.sender, statement(members.identity, Signed::round_change, digest_of(change)),
       &change.signature});
  if (change.lock) evidence.certificates.push_back(&change.lock->certificate);
  return evidence;
}

Evidence evidence_of(const Membership& members, const NewEpoch& proposal) {
  std::vector<Digest> epoch_changes = proposal.value.epoch_changes;
  if (!is_quorum(members, epoch_changes.size())) return flawed(Reject::unjustified_proposal);
  std::sort(epoch_changes.begin(), epoch_changes.end());
  if (std::adjacent_find(epoch_changes.begin(), epoch_changes.end()) != epoch_changes.end()) {
    return flawed(Reject::duplicate_sender);
  }
  if (const auto flaw = check_justification(members, proposal)) return flawed(*flaw);
  Evidence evidence;
  for (const RoundChange& change : proposal.justification) {
    const Evidence part = evidence_of(members, change);
    if (part.flaw) return flawed(*part.flaw);
    evidence.signatures.push_back(part.signatures.front());
    if (change.lock) evidence.certificates.push_back(&change.lock->certificate);
  }
  return evidence;
}

// Every correct voter computed the endings and the configuration itself before it signed their
// digests. So it is enough to check the digests here, and not the contents.
Evidence evidence_of(const Membership& /*members*/, const Closing& closing) {
  const EpochCertificate& certificate = closing.certificate;
  if (certificate.commit.header.slot.epoch != closing.epoch || !is_consistent(certificate) ||
      certificate.endings != root_of(closing.endings, certificate.configuration.versions)) {
    return flawed(Reject::wrong_digest);
  }
  return {std::nullopt, {}, {&certificate.commit}};
}

}  // namespace fnf
