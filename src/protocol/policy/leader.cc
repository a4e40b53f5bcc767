#include "protocol/policy/leader.h"

#include "protocol/verify/verifier.h"

namespace fnf {

// A pause is far longer than a saturated lane takes to commit, or faulty forwarders would always
// have priority. We count a tenth less than the forwarders do, to allow for delay.
bool Leader::was_paused(Instant now) const {
  return now - last_commit_ >= core_.members.timeouts().leader_paused * 9 / 10;
}

// Rule W4. The rate leaves some slack for a correct forwarder whose messages come unevenly.
bool Leader::has_priority(Instant now, ReplicaId forwarder, const Bundle& bundle) {
  if (mempool_.has_in_hand(bundle) || was_paused(now) || now < pause_counts_until_) return true;
  const Duration interval = accounts_.timing_interval() * 9 / 10;
  return accounts_[forwarder].priority.take(now, interval, 3 * interval);
}

void Leader::add(Instant now, Submitted submitted) {
  const Origin& origin = submitted.origin;
  if (origin.kind == Origin::Kind::timed && has_priority(now, origin.forwarder, *submitted.bundle))
    return mempool_.add_timed(origin.forwarder, submitted.bundle);
  const bool added = origin.from_peer()
                         ? mempool_.add_forwarded(submitted.sender(core_.members), submitted.bundle)
                         : mempool_.add(submitted.bundle, std::move(submitted.permit));
  if (!added) ask_.reject(Reject::over_limit);
}

bool Leader::pipeline_open() const {
  return uncommitted_.size() < core_.members.settings.pipeline_batches;
}

// Whether so much is waiting that the fixed cost of a slot, which grows as n², hardly matters. Such
// a batch is at least as large as those in flight together, so they stay few.
bool Leader::worth_a_slot() const {
  const std::size_t replicas = core_.members.size();
  const std::size_t enough = std::max(kSlotCostBytes * replicas * replicas, uncommitted_bytes_);
  return mempool_.fills_a_batch() || mempool_.bytes_of_clients() >= enough;
}

// Rule L1. An idle lane proposes at once, so batches grow only while earlier ones are in flight.
bool Leader::requests_due(std::size_t room) const {
  if (!mempool_.has_any_for(room)) return false;
  const bool large = room >= kRoomForLargeMin && worth_a_slot();
  return (pipeline_open() || (large && uncommitted_bytes_ < kUncommittedBytesMax)) &&
         lane_.filled_slots() < lane_.quota();
}

bool Leader::lingers(Instant now, std::size_t room) {
  if (mempool_.is_pressing(room) || worth_a_slot() ||
      !linger_.holds(now, mempool_.requests_of_clients()))
    return false;
  ask_.wake_at(linger_.end());
  return true;
}

// Rule T1. Execution needs the commit certificate of every slot under a cut. So we cover a slot
// that is only prepared if votes go to everyone, since each replica then makes that certificate
// itself.
Cut Leader::next_cut() const {
  if (!lane_.carries_cuts()) return {};
  const EpochLanes& lanes = core_.history().current();
  Cut cut = core_.votes_to_all() ? lanes.coverable().slots : lanes.committed();
  std::ranges::transform(cut, last_cut_, cut.begin(), std::ranges::max);
  cut[raw(core_.self)] = SlotIndex{0};
  return cut;
}

void Leader::propose(Instant now, std::size_t room) {
  const Cut cut = next_cut();
  while (lane_.highest() < lane_.high_watermark()) {
    const std::size_t left =
        room - std::min(room, weight_of(uncommitted_bytes_, uncommitted_requests_));
    // Rule T1. A new cut is worth a batch even if no request waits.
    const bool cut_due = lane_.carries_cuts() && cut != last_cut_ && pipeline_open();
    const bool with_requests = requests_due(left) && (cut_due || !lingers(now, left));
    if (!with_requests && !cut_due) return;
    const Verified<ParsedBatch> batch = Verifier::assemble(
        lane_.slot(lane_.highest() + 1), cut,
        with_requests ? mempool_.take_batch(left) : std::vector<Verified<Bundle>>());
    const std::optional<RecordId> record = ask_.propose(batch);
    if (!record) return;
    track(now, *record, *batch);
    linger_.cancel();
  }
}

void Leader::track(Instant now, RecordId record, const Batch& batch) {
  const Proposal proposal{record, batch.bundles.size(), batch.header.requests, now};
  if (!uncommitted_.try_emplace(batch.header.slot.index, proposal).second) return;
  uncommitted_bytes_ += proposal.bytes;
  uncommitted_requests_ += proposal.requests;
  last_cut_ = batch.cut;
}

void Leader::on_committed(Instant now, const ParsedBatch& batch) {
  // A forwarder that has yet to see this commit still takes us to be paused.
  if (was_paused(now)) pause_counts_until_ = now + core_.members.timeouts().pause_remembered;
  last_commit_ = now;
  // A slot that we do not know as ours comes from a second process that runs under our key.
  if (const auto ours = uncommitted_.extract(batch.header.slot.index)) {
    uncommitted_bytes_ -= ours.mapped().bytes;
    uncommitted_requests_ -= ours.mapped().requests;
    if (uncommitted_.empty()) {
      linger_.begin(now, now - ours.mapped().time, ours.mapped().requests,
                    mempool_.requests_of_clients());
    }
  }
  mempool_.on_committed(batch);
}

SlotIndex Leader::announced() const {
  SlotIndex last = lane_.committed();
  for (const auto& [index, proposal] : uncommitted_) {
    if (core_.durable(proposal.record)) last = index;
  }
  return last;
}

}  // namespace fnf
