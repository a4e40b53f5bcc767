#include "protocol/core/requests.h"

namespace fnf {

std::optional<RecordId> Requests::propose(const Verified<ParsedBatch>& batch) {
  if (!core_.voter_) return std::nullopt;
  Lane& lane = core_.own_lane();
  const std::optional<RecordId> record = lane.propose(batch);
  lane.vote(core_.history_.current().coverable(), *core_.voter_);
  return record;
}

void Requests::repeat_votes(const Slot& lane) {
  if (!core_.votes_in(lane.epoch) || !core_.members.contains(lane.leader)) return;
  core_.history_.current().lane(lane.leader).vote_again(*core_.voter_);
}

void Requests::add_checkpoints() {
  for (Lane& lane : core_.history_.current().all()) lane.add_checkpoints();
}

void Requests::request_epoch_change(EventKind why) {
  if (core_.voter_) core_.changer_->request(why);
}

void Requests::count_requests(const Verified<NewEpoch>& proposal) {
  if (!core_.votes_in(proposal->epoch)) return;
  for (const RoundChange& change : proposal->justification)
    core_.changer_->on_request(change.sender);
}

void Requests::leave_epoch(Opinions opinions) {
  if (!core_.voter_ || !core_.changer_->may_leave()) return;
  // Replay trusts our journal, so we sign nothing that a peer would find malformed.
  const auto lists_members = [&](const auto& list, auto id_of) {
    return std::ranges::adjacent_find(list, std::greater_equal(), id_of) == list.end() &&
           (list.empty() || core_.members.contains(std::invoke(id_of, list.back())));
  };
  if (!lists_members(opinions.accused, std::identity()) ||
      !lists_members(opinions.heard, std::identity()) ||
      !lists_members(opinions.nonces, &QuotedNonce::replica)) {
    return;
  }
  // Rule N2: we never vote for versions that we do not offer.
  if (opinions.upgrade)
    opinions.upgrade = common_versions(*opinions.upgrade, core_.upgrades().offered);
  core_.changer_->leave(std::move(opinions), *core_.voter_);
}

void Requests::update_round(bool timed_out) {
  if (agreeing()) core_.changer_->agreement.update_round(timed_out, *core_.voter_);
}

bool Requests::advance_agreement() {
  if (!agreeing()) return false;
  const std::optional<Closing> closing = core_.changer_->agreement.advance(*core_.voter_);
  if (closing) core_.open_epoch(*closing);
  return closing.has_value();
}

void Requests::repeat_request() {
  if (core_.voter_) core_.changer_->repeat_request();
}

void Requests::repeat_agreement() {
  if (!agreeing()) return;
  EpochChanger& changer = *core_.changer_;
  if (!changer.epoch_changes.from_a_quorum()) changer.epoch_changes.fetch_unseen();
  changer.agreement.repeat();
}

void Requests::open_epoch(const Verified<Closing>& closing) {
  if (!core_.catch_up_.wants(*closing)) return;
  if (std::optional<JournalGuard>& guard = core_.guard_) {
    guard->note_proposed(core_.last_proposed());
    if (guard->on_closing(*closing)) core_.forget_votes();
  }
  core_.open_epoch(*closing);
}

// Rule F4. We ask each peer for our mark until it answers. We send a mark of our own only once the
// journal is known to be current, or it would replace the mark that shows the journal to be old.
void Requests::send_heartbeat(SlotIndex proposed, std::vector<std::uint64_t> clocks) {
  Heartbeat heartbeat = core_.heartbeat(proposed);
  heartbeat.clocks = std::move(clocks);
  const std::optional<Nonce>& start = core_.start_.journal_check;
  for (const ReplicaId peer : core_.members.ids()) {
    if (!core_.guard_ || peer == core_.self || core_.guard_->has_answered(peer)) continue;
    Heartbeat asking = heartbeat;
    asking.question = start;
    outbox_.send(peer, std::move(asking));
  }
  if (start && core_.voter_ && core_.durable(core_.history_.opening_record(heartbeat.epoch)))
    heartbeat.mark = {{heartbeat.epoch, outbox_.last_durable()}, *start};
  outbox_.broadcast(std::move(heartbeat));
}

void Requests::send_mark(ReplicaId to, const Nonce& question, SlotIndex proposed) {
  if (!core_.members.contains(to)) return;
  Heartbeat heartbeat = core_.heartbeat(proposed);
  heartbeat.answer = {question, core_.marks_[raw(to)]};
  outbox_.send(to, std::move(heartbeat));
}

void Requests::send_checkpoint(ReplicaId to, const Slot& lane) {
  if (Lane* found = core_.lane_for(lane)) found->send_checkpoint(to);
}

void Requests::send_certificate(ReplicaId to, const Slot& slot) {
  if (Lane* lane = core_.lane_for(slot)) lane->send_certificate(to, slot.index);
}

std::size_t Requests::send_batch(ReplicaId to, const Slot& slot) {
  Lane* lane = core_.lane_for(slot);
  return lane != nullptr ? lane->send_batch(to, slot.index) : 0;
}

std::size_t Requests::send_epoch_change(ReplicaId to, const FetchEpochChange& fetch) {
  return core_.changer_->epoch_changes.send(to, fetch);
}

void Requests::send_closing(ReplicaId to, Epoch closed) {
  if (const std::optional<RecordId> record = core_.history_.closing_record(closed))
    outbox_.effects.record_sends.push_back({to, *record});
}

void Requests::send(std::optional<ReplicaId> to, Harmless message) {
  std::visit([&](auto& body) { outbox_.effects.sends.push_back({to, std::move(body)}); }, message);
}

void Requests::maintain(bool needs_snapshot) {
  const Epoch executed = core_.catch_up_.executed();
  outbox_.effects.upkeep = {core_.epoch(), executed, needs_snapshot && executed < core_.epoch(),
                            core_.history_.prune(executed)};
}

}  // namespace fnf
