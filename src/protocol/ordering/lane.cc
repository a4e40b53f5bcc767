#include "protocol/ordering/lane.h"

#include <algorithm>
#include <functional>

#include "base/invariant.h"
#include "base/planted.h"
#include "fnf/error.h"
#include "protocol/verify/verifier.h"

namespace fnf {

Lane::Lane(Context& context, const Configuration& configuration, ReplicaId leader)
    : context_(context), configuration_(configuration), leader_(leader) {
  totals_.slot = slot(SlotIndex{0});
}

std::uint64_t Lane::checkpoint_slots() const { return context_.members.settings.checkpoint_slots; }

SlotIndex Lane::low_watermark() const {
  return stable_ ? (*stable_)->header.slot.index : SlotIndex{0};
}

// We keep the slots just after the committed prefix, to catch up, and those just after the low
// watermark, to vote. Each span is wider than the watermarks, because a leader's batches can
// overtake the checkpoint that allows them.
bool Lane::in_reach(SlotIndex index) const {
  if (index <= committed() || (ending_ && index > ending_->end())) return false;
  const std::uint64_t reach = window() + checkpoint_slots();
  const auto just_after = [&](SlotIndex start) { return start < index && index <= start + reach; };
  return just_after(committed()) ||
         just_after(ending_ ? ending_->checkpoint.slot.index : low_watermark());
}

const Header* Lane::decided(SlotIndex index) const {
  if (!ending_ || index <= ending_->checkpoint.slot.index || index > ending_->end()) return nullptr;
  return &ending_->slots[raw(index) - raw(ending_->checkpoint.slot.index) - 1];
}

const Header* Lane::certified(SlotIndex index) const {
  if (const Header* header = decided(index)) return header;
  const Entry* entry = find(index);
  return entry != nullptr && entry->certificate ? &(*entry->certificate)->header : nullptr;
}

const Lane::Entry* Lane::find(SlotIndex index) const {
  const auto found = entries_.find(index);
  return found == entries_.end() ? nullptr : &found->second;
}

const Lane::Archived* Lane::find_archived(SlotIndex index) const {
  return index > SlotIndex{0} && index <= committed() ? &archive_[raw(index) - 1] : nullptr;
}

// A slot takes the batch that its certificate names, from anyone; without a certificate, only the
// first that its leader offers (rule L3).
bool Lane::needs(ReplicaId from, const Header& header) {
  const SlotIndex index = header.slot.index;
  if (index <= committed()) return false;
  const Entry* entry = find(index);
  const Header* held = entry != nullptr && entry->batch ? &(*entry->batch)->header : nullptr;
  const Header* fixed = certified(index);
  if (planted(Bug::second_prepare) && held != nullptr && *held != header) held = nullptr;
  const Header* expected = fixed != nullptr ? fixed : held;
  if (!in_reach(index)) {
    context_.reject(ending_ ? Reject::stale_epoch : Reject::outside_watermarks);
  } else if (fixed == nullptr && from != leader_) {
    context_.reject(Reject::wrong_leader);
  } else if (expected != nullptr && header != *expected) {
    context_.reject(ending_ ? Reject::stale_epoch : Reject::conflicting_batch);
  } else {
    return held == nullptr;
  }
  return false;
}

bool Lane::admit(ReplicaId from, const Batch& batch) {
  if (!needs(from, batch.header)) return false;
  // A suspect's junk must not put off fetching the real batch.
  if (!context_.suspects(from)) entries_[batch.header.slot.index].checking = true;
  return true;
}

void Lane::on_batch_checked(const BatchChecked& checked) {
  const SlotIndex index = checked.slot.index;
  if (const auto found = entries_.find(index); found != entries_.end())
    found->second.checking = false;
  if (const auto* reason = std::get_if<Reject>(&checked.result)) {
    return context_.suspect(checked.from, *reason);
  }
  const auto& batch = std::get<Verified<ParsedBatch>>(checked.result);
  if (!needs(checked.from, batch->header)) return;
  if (certified(index) == nullptr) {
    if (const auto reason = check_mandate(*batch)) return context_.suspect(checked.from, *reason);
  }
  if (checked.from != leader_) context_.note(EventKind::batch_fetched, checked.slot);
  Entry& entry = entries_[index];
  store(entry, batch);
  context_.keep_permit_until(entry.batch_record, checked.permit);
}

// Rule L3. We never know of more filled slots than the leader does, so no correct one fails this.
std::optional<Reject> Lane::check_mandate(const ParsedBatch& batch) const {
  for (const BundleSummary& bundle : batch.contents) {
    if (configuration_.owner(bundle.bucket) != leader_) return Reject::wrong_bucket;
  }
  if (batch.contents.empty() && batch.cut.empty()) return Reject::malformed;
  if (!batch.contents.empty() && filled_slots() >= quota()) return Reject::over_quota;
  if (!carries_cuts()) {
    if (raw(batch.header.slot.index) > quota()) return Reject::over_quota;
    if (!batch.cut.empty()) return Reject::bad_cut;
  } else if (batch.cut.size() != context_.members.size() ||
             batch.cut[raw(leader_)] != SlotIndex{0}) {
    return Reject::bad_cut;
  }
  return std::nullopt;
}

bool Lane::carries_cuts() const {
  return context_.members.uses_cuts() && leader_ == configuration_.primary;
}

std::uint64_t Lane::filled_slots() const {
  std::uint64_t filled = totals_.filled_slots;
  for (auto at = entries_.upper_bound(committed()); at != entries_.end(); ++at) {
    if (at->second.batch) filled += (*at->second.batch)->header.filled_slots;
  }
  return filled;
}

RecordId Lane::propose(const Verified<ParsedBatch>& batch) {
  Entry& entry = entries_[batch->header.slot.index];
  FNF_INVARIANT(leader_ == context_.self && !entry.batch && !entry.voted_prepare);
  last_proposed_ = batch->header.slot.index;
  store(entry, batch);
  return entry.batch_record;
}

void Lane::restore(const Verified<ParsedBatch>& batch) {
  const SlotIndex index = batch->header.slot.index;
  last_proposed_ = std::max(last_proposed_, index);
  const Header* fixed = certified(index);
  if (index <= committed() || (fixed != nullptr && *fixed != batch->header)) return;
  store(entries_[index], batch);
}

void Lane::store(Entry& entry, const Verified<ParsedBatch>& batch) {
  entry.batch = batch;
  if (planted(Bug::second_prepare)) entry.voted_prepare = false;
  entry.batch_bytes = batch->bundles.size();
  entry.batch_record = context_.persist(static_cast<const Batch&>(*batch));
  votes_due_ = true;
}

bool Lane::wants(Phase phase, SlotIndex index) const {
  if (phase == Phase::checkpoint) return !ending_ && index > low_watermark();
  if (!in_reach(index) || decided(index) != nullptr) return false;
  const Entry* entry = find(index);
  return entry == nullptr || !entry->certificate || (*entry->certificate)->phase < phase;
}

bool Lane::on_certificate(const Verified<Certificate>& certificate) {
  const Header& header = certificate->header;
  if (!wants(certificate->phase, header.slot.index)) return false;
  votes_due_ = true;
  if (certificate->phase == Phase::checkpoint) {
    on_checkpoint(certificate);
    return true;
  }
  Entry& entry = entries_[header.slot.index];
  // The leader showed us another batch than the one that a quorum prepared.
  if (entry.batch && (*entry.batch)->header != header) entry.batch.reset();
  entry.certificate = certificate;
  // A commit certificate can be made again from durable prepared ones, so nothing waits for it.
  entry.certificate_record = certificate->phase == Phase::prepare
                                 ? context_.persist(*certificate)
                                 : context_.persist_lazily(*certificate);
  return true;
}

// Rule K2.
void Lane::on_checkpoint(const Verified<Certificate>& certificate) {
  stable_ = certificate;
  stable_record_ = context_.persist_lazily(*certificate);
  context_.note(EventKind::checkpoint_stable, certificate->header.slot);
  checkpoints_.erase(checkpoints_.begin(), checkpoints_.upper_bound(low_watermark()));
  std::erase_if(entries_, [&](const auto& entry) {
    return entry.first <= low_watermark() && !in_reach(entry.first);
  });
}

// Rule L6.
void Lane::take_commits(std::vector<Commit>& commits) {
  for (auto next = entries_.find(committed() + 1); next != entries_.end();
       next = entries_.find(committed() + 1)) {
    Entry& entry = next->second;
    const bool has_commit = entry.certificate && (*entry.certificate)->phase == Phase::commit;
    if (!entry.batch || (!has_commit && decided(next->first) == nullptr)) return;
    const Verified<ParsedBatch> batch = *std::exchange(entry.batch, std::nullopt);
    totals_ = accumulate(totals_, batch->header);
    archive_.push_back({entry.batch_record, entry.certificate_record, entry.batch_bytes});
    commits.push_back({batch, entry.batch_record, entry.batch_bytes});
    context_.note(EventKind::committed, totals_.slot, batch->header.digest);
    if (batch->header.requests == 0 && batch->cut.empty()) {
      context_.note(EventKind::slot_nulled, totals_.slot);
    }
    if (ending_ || committed() <= low_watermark()) {
      entries_.erase(next);
    } else if (!left_) {
      vote_on_checkpoint();
    }
  }
}

// Rule K1: this vote promises that we can supply every batch and certificate up to here. Others may
// not vote for an extra checkpoint, so repair never waits for one.
void Lane::vote_on_checkpoint() {
  const auto every = [&](std::uint64_t slots) { return raw(committed()) % slots == 0; };
  const bool usual = every(checkpoint_slots());
  if (!usual && !(leaving_soon_ && every(std::max<std::uint64_t>(4, checkpoint_slots() / 6))))
    return;
  if (usual) checkpoints_.emplace(committed(), totals_);
  context_.vote(Phase::checkpoint, totals_, context_.sync());
}

void Lane::vote(const Cut& seen) {
  const bool votes_on = planted(Bug::vote_after_leaving) && !ending_ && !context_.nonce;
  if ((left_ && !votes_on) || !std::exchange(votes_due_, false)) return;
  const auto end = entries_.upper_bound(high_watermark());
  for (auto at = entries_.upper_bound(low_watermark()); at != end; ++at) {
    vote_on(at->second, seen);
  }
}

void Lane::vote_on(Entry& entry, const Cut& seen) {
  if (!entry.batch) return;
  const Header& header = (*entry.batch)->header;
  if (!entry.certificate) {
    // Rule T2.
    const Cut& cut = (*entry.batch)->cut;
    if (!std::equal(cut.begin(), cut.end(), seen.begin(), std::less_equal())) {
      votes_due_ = true;
      return;
    }
    // Rule L4. Only a certificate ever replaces a slot's batch, so this is our one choice for it.
    if (std::exchange(entry.voted_prepare, true)) return;
    context_.vote(Phase::prepare, header, entry.batch_record, entry.stalled);
  } else if ((*entry.certificate)->phase == Phase::prepare) {
    // Rule L5. Without the checkpoint, a restart could leave the slot above the watermarks, and so
    // out of our report.
    if (std::exchange(entry.voted_commit, true)) return;
    context_.vote(Phase::commit, header,
                  std::max({entry.batch_record, entry.certificate_record, stable_record_}),
                  entry.stalled);
  }
}

void Lane::vote_again() {
  for (auto& [index, entry] : entries_) {
    entry.voted_prepare = entry.voted_commit = false;
    entry.stalled = true;
  }
  votes_due_ = true;
  for (const auto& [index, totals] : checkpoints_) {
    context_.vote(Phase::checkpoint, totals, context_.sync(), true);
  }
}

void Lane::leave(std::vector<Certificate>& change) {
  left_ = true;
  checkpoints_.clear();
  if (stable_) change.push_back(**stable_);
  const auto end = entries_.upper_bound(high_watermark());
  for (auto at = entries_.upper_bound(low_watermark()); at != end; ++at) {
    if (at->second.certificate) change.push_back(**at->second.certificate);
  }
}

void Lane::close(LaneEnding ending) {
  left_ = true;
  checkpoints_.clear();
  ending_ = std::move(ending);
  Header totals = ending_->checkpoint;
  for (const Header& header : ending_->slots) {
    if (header.slot.index <= committed()) totals = accumulate(totals, header);
  }
  if (committed() >= ending_->checkpoint.slot.index && totals != totals_ &&
      !planted(Bug::prepared_dropped)) {
    throw Error(
        "a closing contradicts what this replica committed: more than f replicas are faulty");
  }
  std::erase_if(entries_, [&](const auto& entry) { return !in_reach(entry.first); });
  for (const Header& header : ending_->slots) {
    if (header.slot.index <= committed()) continue;
    Entry& entry = entries_[header.slot.index];
    if (entry.batch && (*entry.batch)->header == header) continue;
    entry.batch.reset();
    if (auto null = Verifier::null_batch(header.slot); null->header == header) {
      entry = Entry{std::move(null)};
    }
  }
}

void Lane::shelve() {
  FNF_INVARIANT(left_);
  for (auto& [index, entry] : entries_) {
    if (entry.batch) entry.batch = Verifier::without_bundles(*entry.batch);
  }
}

SlotIndex Lane::highest() const {
  if (ending_) return ending_->end();
  const SlotIndex settled = std::max(committed(), low_watermark());
  return entries_.empty() ? settled : std::max(settled, entries_.rbegin()->first);
}

bool Lane::has_batch(SlotIndex index) const {
  const Entry* entry = find(index);
  return index <= committed() || (entry != nullptr && (entry->batch || entry->checking));
}

// A null slot has no records, and a slot that a closing committed may have none for a certificate.
bool Lane::servable(RecordId record) const {
  return record != RecordId{0} && context_.durable(record);
}

SlotRecords Lane::records_of(SlotIndex index) const {
  SlotRecords records;
  const Archived* archived = find_archived(index);
  if (archived == nullptr || !servable(archived->batch)) return records;
  records.batch = archived->batch;
  if (const Entry* entry = find(index); entry != nullptr && entry->certificate) {
    records.certificate = **entry->certificate;
  } else if (servable(archived->certificate)) {
    records.certificate = archived->certificate;
  }
  return records;
}

void Lane::serve_checkpoint(ReplicaId to) const {
  if (stable_) context_.send(to, **stable_);
}

void Lane::serve_certificate(ReplicaId to, SlotIndex index) const {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->certificate) {
    context_.send(to, **entry->certificate);
  } else if (archived != nullptr && servable(archived->certificate)) {
    context_.out.record_sends.push_back({to, archived->certificate});
  }
}

// Only what is durable is served: from the leader, a batch is a proposal (rule D1).
std::size_t Lane::serve_batch(ReplicaId to, SlotIndex index) const {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->batch && servable(entry->batch_record)) {
    if ((*entry->batch)->bundles.size() == entry->batch_bytes) {
      context_.send(to, static_cast<const Batch&>(**entry->batch));
    } else {
      context_.out.record_sends.push_back({to, entry->batch_record});
    }
    return entry->batch_bytes;
  }
  if (archived != nullptr && servable(archived->batch)) {
    context_.out.record_sends.push_back({to, archived->batch});
    return archived->batch_bytes;
  }
  return 0;
}

}  // namespace fnf
