#include "protocol/policy/leader.h"

#include "protocol/verify/verifier.h"

namespace fnf {

// Far longer than a saturated lane takes to commit, or faulty forwarders would always have
// priority.
bool Leader::was_idle() const {
  return context_.now - last_commit_ >= context_.idle_after() * 9 / 10;
}

// Rule W4, with room for a correct forwarder whose messages come unevenly, or that repeats one.
bool Leader::has_priority(ReplicaId forwarder, const Bundle& bundle) {
  if (mempool_.has_in_hand(bundle) || was_idle() || context_.now < idle_spell_counts_until_)
    return true;
  const Duration interval = context_.timing_interval() * 9 / 10;
  return context_.limits[raw(forwarder)].priority.take(context_.now, interval, 3 * interval);
}

void Leader::add(Submitted submitted) {
  const Origin& origin = submitted.origin;
  if (origin.kind == Origin::Kind::timed && has_priority(origin.forwarder, *submitted.bundle)) {
    return mempool_.add_timed(origin.forwarder, submitted.bundle);
  }
  const bool added =
      origin.from_peer()
          ? mempool_.add_forwarded(submitted.sender(context_.members), submitted.bundle)
          : mempool_.add(submitted.bundle, std::move(submitted.permit));
  if (!added) context_.reject(Reject::over_limit);
}

bool Leader::pipeline_open() const {
  return uncommitted_.size() < context_.members.settings.pipeline_batches;
}

// Rule L1: at once when the lane is idle, so that batches grow only while others are in flight.
bool Leader::requests_due(std::size_t room) const {
  if (!mempool_.has_any_for(room)) return false;
  const bool full = room >= kRoomForFullMin && mempool_.fills_a_batch();
  return (pipeline_open() || (full && uncommitted_bytes_ < kUncommittedBytesMax)) &&
         lane_.filled_slots() < lane_.quota();
}

bool Leader::lingers(std::size_t room) {
  if (mempool_.is_pressing(room) || !linger_.holds(context_.now, mempool_.requests_of_clients()))
    return false;
  context_.wake_at(linger_.end());
  return true;
}

void Leader::propose(const Cut& seen, std::size_t room) {
  Cut cut;
  if (lane_.carries_cuts()) {
    cut = seen;
    cut[raw(context_.self)] = SlotIndex{0};
  }
  while (proposed() < lane_.high_watermark()) {
    const std::size_t left =
        room - std::min(room, weight_of(uncommitted_bytes_, uncommitted_requests_));
    const bool cut_due = lane_.carries_cuts() && cut != last_cut_ && pipeline_open();
    if (requests_due(left) && (cut_due || !lingers(left))) {
      propose_batch(cut, mempool_.take_batch(left));
    } else if (cut_due) {
      propose_batch(cut, {});  // Rule T1.
    } else {
      return;
    }
  }
}

void Leader::propose_batch(const Cut& cut, std::span<const Verified<Bundle>> bundles) {
  const Slot slot = lane_.slot(proposed() + 1);
  const Verified<ParsedBatch> batch = Verifier::assemble(slot, cut, bundles);
  const RecordId record = lane_.propose(batch);
  track(record, *batch);
  linger_.cancel();
  context_.send_after(record, {std::nullopt, static_cast<const Batch&>(*batch)});
  context_.note(EventKind::proposed, slot);
}

void Leader::track(RecordId record, const Batch& batch) {
  const Proposal proposal{record, batch.bundles.size(), batch.header.requests, context_.now};
  if (!uncommitted_.try_emplace(batch.header.slot.index, proposal).second) return;
  uncommitted_bytes_ += proposal.bytes;
  uncommitted_requests_ += proposal.requests;
  last_cut_ = batch.cut;
}

void Leader::on_vote(ReplicaId from, Vote vote) {
  const SlotIndex index = vote.header.slot.index;
  if (index > proposed()) return context_.reject(Reject::unexpected_vote);
  if (lane_.wants(vote.phase, index)) collector_.add(from, std::move(vote));
}

void Leader::on_combined(const SharesCombined& result) {
  collector_.on_combined(result);
  if (!result.certificate) return;
  lane_.on_certificate(*result.certificate);
  context_.broadcast(**result.certificate);
}

void Leader::on_committed(const ParsedBatch& batch) {
  // A forwarder that has yet to see this commit may still time a bundle out of turn.
  if (was_idle()) idle_spell_counts_until_ = context_.now + context_.members.progress_timeout() / 8;
  last_commit_ = context_.now;
  // A slot that we do not know as ours comes from a second process that runs under our key.
  if (const auto ours = uncommitted_.extract(batch.header.slot.index)) {
    uncommitted_bytes_ -= ours.mapped().bytes;
    uncommitted_requests_ -= ours.mapped().requests;
    if (uncommitted_.empty()) {
      linger_.begin(context_.now, context_.now - ours.mapped().time, ours.mapped().requests,
                    mempool_.requests_of_clients());
    }
  }
  mempool_.on_committed(batch);
}

void Leader::on_tick() {
  collector_.drop_if(
      [&](Phase phase, const Slot& slot) { return !lane_.wants(phase, slot.index); });
  collector_.on_tick();
}

SlotIndex Leader::announced() const {
  SlotIndex last = lane_.committed();
  for (const auto& [index, proposal] : uncommitted_) {
    if (context_.durable(proposal.record)) last = index;
  }
  return last;
}

}  // namespace fnf
