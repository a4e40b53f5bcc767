// How the core takes peers' messages, and the results of its own checks, signatures and syncs.
#include "base/overloaded.h"
#include "base/planted.h"
#include "protocol/core/core.h"

namespace fnf {
namespace {

template <class Body, class... Kinds>
constexpr bool kIsOneOf = (std::is_same_v<Body, Kinds> || ...);

template <class Body>
bool start_check(Effects& effects, const Received& received, const Body& body, bool suspect) {
  effects.certifier_jobs.emplace_back(CheckMessage{received.from, body, suspect, received.permit});
  return true;
}

}  // namespace

const Lane* Core::find_lane(const Slot& slot) const {
  const EpochLanes* lanes = history_.find(slot.epoch);
  return lanes != nullptr && members.contains(slot.leader) ? &lanes->lane(slot.leader) : nullptr;
}

Lane* Core::lane_for(const Slot& slot) {
  if (find_lane(slot) != nullptr) return &history_.find(slot.epoch)->lane(slot.leader);
  refuse(why_no_lane(slot));
  return nullptr;
}

Reject Core::why_no_lane(const Slot& slot) const {
  const bool possible = members.contains(slot.leader) && slot.epoch >= kFirstEpoch;
  return possible ? Reject::stale_epoch : Reject::malformed;
}

bool Core::wants(const Certificate& certificate) const {
  const Lane* lane = find_lane(certificate.header.slot);
  return !is_epoch_change(certificate.phase) && lane != nullptr &&
         lane->wants(certificate.phase, certificate.header.slot.index);
}

bool Core::refuse(Reject reason) {
  outbox_.reject(reason);
  return false;
}

bool Core::collects(Phase phase, const Slot& slot) const {
  return is_epoch_change(phase) ? changer_->agreement.wants(phase, raw(slot.index))
                                : history_.current().lane(slot.leader).wants(phase, slot.index);
}

bool Core::admit(ReplicaId from, const Vote& vote) {
  const Slot& slot = vote.header.slot;
  if (is_epoch_change(vote.phase)) return changer_->agreement.admit(from, vote);
  // Rule L8. A vote in another lane can overtake that lane's batch.
  const bool expected =
      slot.leader == self
          ? slot.index <= own_lane().highest()
          : may_vote_to_all() && vote.phase != Phase::checkpoint && members.contains(slot.leader);
  return expected ? collects(vote.phase, slot) : refuse(Reject::unexpected_vote);
}

// These messages matter only in the current epoch, and only to a replica that may vote.
template <class Body>
bool Core::receive(const Received& received, const Body& body, bool suspect) {
  const ReplicaId from = received.from;
  if constexpr (!kIsOneOf<Body, Vote, EpochChangeRequest, EpochChange, RoundChange, NewEpoch>) {
    return refuse(Reject::malformed);
  } else if (!votes_in(epoch_of(body))) {
    return epoch_of(body) != epoch() && refuse(Reject::stale_epoch);
  } else if constexpr (kIsOneOf<Body, Vote>) {
    return admit(from, body);
  } else if constexpr (kIsOneOf<Body, EpochChangeRequest>) {
    changer_->on_request(from);
    return false;
  } else if constexpr (kIsOneOf<Body, EpochChange>) {
    return changer_->epoch_changes.admit(from, body) &&
           start_check(outbox_.effects, received, body, suspect);
  } else {
    return changer_->agreement.admit(from, body) &&
           start_check(outbox_.effects, received, body, suspect);
  }
}

bool Core::receive(const Received& received, bool suspect) {
  // Rule F4. A new record could make an old journal look current after another crash.
  if (checking_journal() && !std::holds_alternative<Heartbeat>(received.message)) return false;
  outbox_.sender = received.from;
  return std::visit([&](const auto& body) { return receive(received, body, suspect); },
                    received.message);
}

// A batch is judged by the client keys and the application version of its own epoch (rules U3, N6).
bool Core::receive(const Received& received, const Batch& batch, bool suspect) {
  const Slot& slot = batch.header.slot;
  Lane* lane = lane_for(slot);
  if (lane == nullptr || !lane->needs(received.from, batch.header)) return false;
  if (!suspect) lane->expect(slot.index);
  const Configuration& rules = history_.find(slot.epoch)->configuration();
  outbox_.effects.verifier_jobs.emplace_back(CheckBatch{received.from, batch, received.permit,
                                                        rules.clients, rules.versions.app,
                                                        lane->certified(slot.index) != nullptr});
  return true;
}

bool Core::receive(const Received& received, const Certificate& certificate, bool suspect) {
  if (is_epoch_change(certificate.phase)) return refuse(Reject::malformed);
  return lane_for(certificate.header.slot) != nullptr && wants(certificate) &&
         start_check(outbox_.effects, received, certificate, suspect);
}

bool Core::receive(const Received& received, const Closing& closing, bool suspect) {
  if (!catch_up_.wants(closing)) return refuse(Reject::stale_epoch);
  return start_check(outbox_.effects, received, closing, suspect);
}

// Rule F4. We keep the sender's mark, and learn what the sender knows of our own journal.
bool Core::receive(const Received& received, const Heartbeat& heartbeat, bool /*suspect*/) {
  if (heartbeat.committed.size() != members.size()) return refuse(Reject::malformed);
  std::optional<JournalMark>& mark = marks_[raw(received.from)];
  if (heartbeat.mark && (!mark || heartbeat.mark->end > mark->end)) mark = heartbeat.mark;
  if (!guard_) return true;
  guard_->note_proposed(last_proposed());
  if (guard_->on_heartbeat(received.from, heartbeat)) {
    forget_votes();
  } else if (!voter_ && !checking_journal()) {
    resume_voting();
  }
  return true;
}

void Core::step(const Input& input) {
  std::visit(
      Overloaded{
          [&](const BatchChecked& checked) {
            outbox_.sender = checked.from;
            if (Lane* lane = lane_for(checked.slot)) lane->on_batch_checked(checked);
          },
          [&](const MessageChecked& checked) { on_checked(checked); },
          [&](const SharesCombined& combined) {
            if (combined.certificate) on_combined(*combined.certificate);
          },
          [&](const ShareSigned& share) { on_signed(share); },
          [&](const MessageSigned& own) {
            if (votes_in(epoch_of(own.message))) voter_->on_signed(own.message);
          },
          [&](const Synced& synced) { outbox_.on_synced(synced); },
          [&](const Tick& /*tick*/) { outbox_.sync(); },
          [&](const Executed& executed) { backlog_.on_executed(executed); },
          [&](const StateReached& reached) { catch_up_.on_state_reached(reached.epoch); },
          [&](const ReceiptSought& sought) {
            outbox_.effects.receipts.push_back({sought, history_.records_of(sought.place.slot)});
          },
          [&](const ReadsSought& sought) {
            std::vector<std::optional<Slot>> awaited;
            for (const Read& read : sought.reads) awaited.push_back(awaited_by(read));
            outbox_.effects.reads.push_back({sought, std::move(awaited)});
          },
          [](const auto& /*for_policy*/) {},
      },
      input);
}

// Rule Q2. Returns the slot that must have executed before we answer a read that arrives now, or
// nothing if we must not answer. Any write that has taken effect was voted on by a quorum, in its
// lane or in an epoch change. So if we were one of those voters, the write is no later than this.
std::optional<Slot> Core::awaited_by(const Read& read) const {
  if (!may_vote() || raw(read.bucket) >= members.buckets()) return std::nullopt;
  if (planted(Bug::read_without_waiting)) return Slot{};
  // A restart can lose our EPOCH-CHANGE and keep a later vote, but then we are about to leave
  // again.
  if (changer_->left() || changer_->may_leave()) return Slot{epoch() + 1, self, SlotIndex{0}};
  const Lane& lane = history_.current().lane(
      members.uses_cuts() ? configuration().primary : configuration().owner(read.bucket));
  return lane.slot(lane.last_certified());
}

// In an epoch change every replica collects the votes, and in a lane the leader does. Rule L8 adds
// two cases in which a lane's votes go to everyone. One is that policy wants it. The other is a
// repeated commit vote in total order: the slot may lie under a cut already, and then all execution
// would wait for a leader that has failed.
void Core::on_signed(const ShareSigned& share) {
  if (!voter_) return;
  const Phase phase = share.vote.phase;
  const bool rescues = share.repeated && phase == Phase::commit && members.uses_cuts();
  const bool shortcut = phase != Phase::checkpoint && share.vote.header.slot.epoch == epoch() &&
                        may_vote_to_all() && (votes_to_all_wanted_ || rescues);
  voter_->on_signed(share, is_epoch_change(phase) || shortcut);
}

void Core::on_checked(const MessageChecked& checked) {
  outbox_.sender = checked.from;
  std::visit(Overloaded{
                 [&](Reject reason) {
                   outbox_.misconduct.push_back({checked.from, reason});
                 },
                 [&](const Verified<Certificate>& certificate) {
                   if (Lane* lane = lane_for(certificate->header.slot))
                     lane->on_certificate(certificate);
                 },
                 [&](const Verified<EpochChange>& change) {
                   if (!votes_in(change->epoch)) return;
                   changer_->epoch_changes.add(change);
                   changer_->on_request(change->sender);
                 },
                 [&](const Verified<RoundChange>& change) {
                   if (!votes_in(change->epoch)) return;
                   changer_->on_request(change->sender);
                   changer_->agreement.add(change);
                 },
                 // We change round only after we have left the epoch.
                 [&](const Verified<NewEpoch>& proposal) {
                   if (votes_in(proposal->epoch) && (changer_->left() || proposal->round == 0))
                     changer_->agreement.add(proposal, *voter_);
                 },
                 // Policy hands this one back through Requests::open_epoch().
                 [](const Verified<Closing>& /*closing*/) {},
             },
             checked.result);
}

// A leader sends each certificate of its lane to everyone, so votes need only go to the leader.
void Core::on_combined(const Verified<Certificate>& certificate) {
  const Slot& slot = certificate->header.slot;
  if (!votes_in(slot.epoch)) return;
  if (is_epoch_change(certificate->phase)) return changer_->agreement.add(certificate);
  if (Lane* lane = lane_for(slot)) lane->on_certificate(certificate);
  if (slot.leader == self) outbox_.broadcast(*certificate);
}

}  // namespace fnf
