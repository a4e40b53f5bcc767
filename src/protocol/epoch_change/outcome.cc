#include "protocol/epoch_change/outcome.h"

#include <map>

#include "base/planted.h"
#include "protocol/messages/digests.h"
#include "protocol/schedule/schedule.h"
#include "protocol/verify/verifier.h"

namespace fnf {
namespace {

// Starts each lane's ending at the highest stable checkpoint in V, which is PBFT's min-s.
std::vector<LaneEnding> start_at_checkpoints(const Membership& members, Epoch epoch,
                                             std::span<const Verified<EpochChange>> epoch_changes) {
  std::vector<LaneEnding> endings;
  for (const ReplicaId leader : members.ids()) endings.push_back({{{epoch, leader, {}}}, {}});
  for (const auto& change : epoch_changes) {
    for (const Certificate& certificate : change->certificates) {
      Header& checkpoint = endings[raw(certificate.header.slot.leader)].checkpoint;
      if (certificate.phase == Phase::checkpoint && certificate.header.slot > checkpoint.slot) {
        checkpoint = certificate.header;
      }
    }
  }
  return endings;
}

// Adds a certified slot to a lane's ending, and fills any gap before it with null slots.
//
// Overwriting an entry is safe, because two certificates for one slot are always for the same
// batch. The gap is bounded, because a slot in an EPOCH-CHANGE lies between its sender's
// watermarks, and no sender's checkpoint is above the one at which the ending starts.
void add_slot(LaneEnding& ending, const Header& header) {
  const Slot& start = ending.checkpoint.slot;
  if (header.slot.index <= start.index) return;
  while (ending.end() + 1 < header.slot.index) {
    const Slot gap{start.epoch, start.leader, ending.end() + 1};
    ending.slots.push_back(Verifier::null_batch(gap)->header);
  }
  const std::size_t position = raw(header.slot.index) - raw(start.index) - 1;
  ending.slots.resize(std::max(ending.slots.size(), position + 1));
  ending.slots[position] = header;
}

std::vector<Slot> hanging_slots(const std::vector<LaneEnding>& endings,
                                std::span<const Verified<EpochChange>> epoch_changes) {
  std::map<Slot, Phase> best;
  for (const auto& change : epoch_changes) {
    for (const Certificate& certificate : change->certificates) {
      const Slot& slot = certificate.header.slot;
      if (slot > endings[raw(slot.leader)].checkpoint.slot)
        best[slot] = std::max(best[slot], certificate.phase);
    }
  }
  std::vector<Slot> hanging;
  for (const auto& [slot, phase] : best) {
    if (phase == Phase::prepare) hanging.push_back(slot);
  }
  return hanging;
}

EpochRecord record_of(const Membership& members, const ClosingOutcome& outcome,
                      std::span<const Verified<EpochChange>> epoch_changes) {
  EpochRecord record{{}, std::vector<AccusationTally>(members.size()), outcome.value.round};
  for (const LaneEnding& ending : outcome.endings) {
    Header totals = ending.checkpoint;
    for (const Header& slot : ending.slots) totals = accumulate(totals, slot);
    record.totals.push_back(totals);
  }
  for (const auto& change : epoch_changes) {
    for (const ReplicaId accused : change->accused) ++record.tallies[raw(accused)].accused;
    for (const ReplicaId heard : change->heard) ++record.tallies[raw(heard)].heard;
  }
  return record;
}

// Returns the nonces that f+1 messages quote. One quote would already prove that V is newer than
// the nonce. Requiring f+1 keeps faulty replicas from adding nonces of their own invention.
std::vector<QuotedNonce> quoted_nonces(const Membership& members,
                                       std::span<const Verified<EpochChange>> epoch_changes) {
  std::map<QuotedNonce, std::uint32_t> quotes;
  for (const auto& change : epoch_changes) {
    for (const QuotedNonce& nonce : change->nonces) ++quotes[nonce];
  }
  std::vector<QuotedNonce> nonces;
  for (const auto& [nonce, count] : quotes) {
    if (count >= members.weak_quorum()) nonces.push_back(nonce);
  }
  return nonces;
}

// Applies the first key change in V that has the next number, if there is one (rule U2).
ClientKeys next_clients(const Membership& members, const ClientKeys& current,
                        std::span<const Verified<EpochChange>> epoch_changes) {
  for (const auto& message : epoch_changes) {
    const std::optional<KeyChange>& change = message->key_change;
    if (change && current.awaits(*change)) return current.after(members, *change);
  }
  return current;
}

}  // namespace

ClosingOutcome compute_outcome(const Membership& members, const Configuration& current,
                               const ClosingValue& value,
                               std::span<const Verified<EpochChange>> epoch_changes,
                               const Versions& versions) {
  ClosingOutcome outcome{value, start_at_checkpoints(members, current.epoch, epoch_changes)};
  for (const auto& change : epoch_changes) {
    for (const Certificate& certificate : change->certificates) {
      if (certificate.phase == Phase::checkpoint) continue;
      if (planted(Bug::prepared_dropped) && certificate.phase == Phase::prepare) continue;
      add_slot(outcome.endings[raw(certificate.header.slot.leader)], certificate.header);
    }
  }
  outcome.next = next_configuration(members, current, record_of(members, outcome, epoch_changes));
  outcome.next.nonces = quoted_nonces(members, epoch_changes);
  outcome.next.clients = next_clients(members, current.clients, epoch_changes);
  outcome.next.versions = versions;
  outcome.endings_root = root_of(outcome.endings, versions);
  outcome.digest = outcome_digest(outcome.endings_root, outcome.next);
  outcome.hanging = hanging_slots(outcome.endings, epoch_changes);
  return outcome;
}

}  // namespace fnf
