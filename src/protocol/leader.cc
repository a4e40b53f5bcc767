#include "protocol/leader.h"

#include "protocol/verifier.h"

namespace fnf {

void Leader::add(const Verified<Bundle>& bundle, Hold hold) {
  if (!pool_.add(bundle, std::move(hold))) context_.reject(Reject::over_limit);
}

// Rule L1: at once when the lane is idle, so that batches grow only while earlier ones are in
// flight.
bool Leader::batch_due() const {
  if (pool_.empty() || proposed() >= lane_.high_watermark()) return false;
  if (uncommitted_.size() < context_.members.settings.pipeline_batches) return true;
  return pool_.fills_a_batch() && uncommitted_bytes_ < kUncommittedBytesMax;
}

void Leader::propose(bool backlogged) {
  while (!backlogged && batch_due()) {
    const Slot slot = lane_.slot(proposed() + 1);
    const Verified<ParsedBatch> batch = Verifier::assemble(slot, {}, pool_.take_batch());
    const RecordId record = lane_.propose(batch);
    uncommitted_[slot.index] = {record, batch->bundles.size()};
    uncommitted_bytes_ += batch->bundles.size();
    context_.send_after(record, {std::nullopt, static_cast<const Batch&>(*batch)});
    context_.note(EventKind::proposed, slot);
  }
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
  // A slot that we do not know as ours comes from a second process that runs under our key.
  if (const auto ours = uncommitted_.extract(batch.header.slot.index)) {
    uncommitted_bytes_ -= ours.mapped().bytes;
  }
  pool_.on_committed(batch);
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
