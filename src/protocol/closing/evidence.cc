#include "protocol/closing/evidence.h"

#include <algorithm>
#include <functional>

#include "protocol/closing/digests.h"

namespace fnf {
namespace {

Evidence flawed(Reject reason) { return {reason, {}, {}}; }

bool is_set_of_members(const Membership& members, const std::vector<ReplicaId>& replicas) {
  return std::adjacent_find(replicas.begin(), replicas.end(), std::greater_equal()) ==
             replicas.end() &&
         (replicas.empty() || members.contains(replicas.back()));
}

// The slots ascend, and each lies between the watermarks that its lane's checkpoint sets.
bool reports_lanes_in_order(const Membership& members, const EpochChange& change) {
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
    if (slot <= previous || is_closing(certificate.phase)) return false;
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

bool is_sound(const Membership& members, const Lock& lock, const AttemptChange& change) {
  const std::uint64_t attempt = attempt_of(lock.certificate.header);
  return lock.certificate.phase == Phase::echo && attempt < change.attempt &&
         is_quorum(members, lock.value.reports.size()) &&
         lock.certificate.header ==
             closing_subject(change.epoch, attempt, digest_of(lock.value), lock.outcome);
}

std::optional<Reject> check_justification(const Membership& members, const NewEpoch& proposal) {
  const std::vector<AttemptChange>& changes = proposal.justification;
  if (proposal.attempt == 0 ? !changes.empty() : !is_quorum(members, changes.size())) {
    return Reject::unjustified_proposal;
  }
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (i > 0 && changes[i].sender <= changes[i - 1].sender) return Reject::duplicate_sender;
    if (changes[i].epoch != proposal.epoch || changes[i].attempt != proposal.attempt) {
      return Reject::unjustified_proposal;
    }
  }
  const Lock* lock = highest_lock(changes);
  const bool justified =
      lock != nullptr ? proposal.value == lock->value : proposal.value.attempt == proposal.attempt;
  if (!justified) return Reject::unjustified_proposal;
  return std::nullopt;
}

}  // namespace

const Lock* highest_lock(const std::vector<AttemptChange>& changes) {
  const Lock* highest = nullptr;
  for (const AttemptChange& change : changes) {
    if (!change.lock) continue;
    if (highest == nullptr ||
        attempt_of(change.lock->certificate.header) > attempt_of(highest->certificate.header)) {
      highest = &*change.lock;
    }
  }
  return highest;
}

bool is_consistent(const EpochCertificate& certificate) {
  const Header& subject = certificate.ready.header;
  return certificate.ready.phase == Phase::ready &&
         subject == closing_subject(subject.slot.epoch, attempt_of(subject), certificate.value,
                                    outcome_digest(certificate.endings, certificate.configuration));
}

Evidence evidence_of(const Membership& /*members*/, const Certificate& certificate) {
  return {std::nullopt, {}, {&certificate}};
}

Evidence evidence_of(const Membership& members, const EpochChange& change) {
  std::vector<ReplicaId> quoted;
  quoted.reserve(change.nonces.size());
  for (const QuotedNonce& nonce : change.nonces) quoted.push_back(nonce.replica);
  if (!members.contains(change.sender) || !is_set_of_members(members, change.named) ||
      !is_set_of_members(members, change.heard) || !is_set_of_members(members, quoted) ||
      !reports_lanes_in_order(members, change) ||
      (change.key_change && !is_complete(members, *change.key_change))) {
    return flawed(Reject::inconsistent_report);
  }
  Evidence evidence;
  evidence.endorsements.push_back(
      {change.sender, statement(members.identity, Signed::epoch_change, digest_of(change)),
       &change.signature});
  if (const std::optional<KeyChange>& keys = change.key_change) {
    for (const auto& [signer, signature] : keys->approvals)
      evidence.endorsements.push_back({signer, statement(members.identity, *keys), &signature});
  }
  for (const Certificate& certificate : change.certificates) {
    evidence.certificates.push_back(&certificate);
  }
  return evidence;
}

Evidence evidence_of(const Membership& members, const AttemptChange& change) {
  if (!members.contains(change.sender) || change.attempt == 0 ||
      (change.lock && !is_sound(members, *change.lock, change))) {
    return flawed(Reject::inconsistent_report);
  }
  Evidence evidence;
  evidence.endorsements.push_back(
      {change.sender, statement(members.identity, Signed::attempt_change, digest_of(change)),
       &change.signature});
  if (change.lock) evidence.certificates.push_back(&change.lock->certificate);
  return evidence;
}

Evidence evidence_of(const Membership& members, const NewEpoch& proposal) {
  std::vector<Digest> reports = proposal.value.reports;
  if (!is_quorum(members, reports.size())) return flawed(Reject::unjustified_proposal);
  std::sort(reports.begin(), reports.end());
  if (std::adjacent_find(reports.begin(), reports.end()) != reports.end()) {
    return flawed(Reject::duplicate_sender);
  }
  if (const auto flaw = check_justification(members, proposal)) return flawed(*flaw);
  Evidence evidence;
  for (const AttemptChange& change : proposal.justification) {
    const Evidence part = evidence_of(members, change);
    if (part.flaw) return flawed(*part.flaw);
    evidence.endorsements.push_back(part.endorsements.front());
    if (change.lock) evidence.certificates.push_back(&change.lock->certificate);
  }
  return evidence;
}

// A quorum recomputed the endings and the configuration before it signed their digests, so nothing
// inside them needs checking.
Evidence evidence_of(const Membership& /*members*/, const Closing& closing) {
  const EpochCertificate& certificate = closing.certificate;
  if (certificate.ready.header.slot.epoch != closing.epoch || !is_consistent(certificate) ||
      certificate.endings != root_of(closing.endings, certificate.configuration.versions)) {
    return flawed(Reject::wrong_digest);
  }
  return {std::nullopt, {}, {&certificate.ready}};
}

}  // namespace fnf
