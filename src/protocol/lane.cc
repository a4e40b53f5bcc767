#include "protocol/lane.h"

#include <algorithm>

#include "base/invariant.h"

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
  const std::uint64_t reach = window() + checkpoint_slots();
  const auto just_after = [&](SlotIndex start) { return start < index && index <= start + reach; };
  return index > committed() && (just_after(committed()) || just_after(low_watermark()));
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
  if (!in_reach(index)) {
    context_.reject(Reject::outside_watermarks);
    return false;
  }
  const Entry* entry = find(index);
  const bool certified = entry != nullptr && entry->certificate;
  if (!certified && from != leader_) {
    context_.reject(Reject::wrong_leader);
    return false;
  }
  if (entry == nullptr || (!certified && !entry->batch)) return true;
  if (header != (certified ? (*entry->certificate)->header : (*entry->batch)->header)) {
    context_.reject(Reject::conflicting_batch);
    return false;
  }
  return !entry->batch;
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
  if (!within_mandate(*batch)) return context_.suspect(checked.from, Reject::wrong_bucket);
  if (checked.from != leader_) context_.note(EventKind::batch_fetched, checked.slot);
  Entry& entry = entries_[index];
  store(entry, batch);
  context_.hold_until(entry.batch_record, checked.hold);
}

bool Lane::within_mandate(const ParsedBatch& batch) const {
  const auto ours = [&](const BundleSummary& bundle) {
    return configuration_.owner(bundle.bucket) == leader_;
  };
  return !batch.contents.empty() && batch.cut.empty() &&
         std::all_of(batch.contents.begin(), batch.contents.end(), ours);
}

RecordId Lane::propose(const Verified<ParsedBatch>& batch) {
  Entry& entry = entries_[batch->header.slot.index];
  FNF_INVARIANT(leader_ == context_.self && !entry.batch && !entry.voted_prepare);
  store(entry, batch);
  return entry.batch_record;
}

void Lane::store(Entry& entry, const Verified<ParsedBatch>& batch) {
  entry.batch = batch;
  entry.batch_record = context_.persist(static_cast<const Batch&>(*batch));
  votes_due_ = true;
}

bool Lane::wants(Phase phase, SlotIndex index) const {
  if (phase == Phase::checkpoint) return index > low_watermark();
  if (!in_reach(index)) return false;
  const Entry* entry = find(index);
  return entry == nullptr || !entry->certificate || (*entry->certificate)->phase < phase;
}

void Lane::on_certificate(const Verified<Certificate>& certificate) {
  const Header& header = certificate->header;
  if (!wants(certificate->phase, header.slot.index)) return;
  votes_due_ = true;
  if (certificate->phase == Phase::checkpoint) return on_checkpoint(certificate);
  Entry& entry = entries_[header.slot.index];
  // The leader showed us another batch than the one that a quorum prepared.
  if (entry.batch && (*entry.batch)->header != header) entry.batch.reset();
  entry.certificate = certificate;
  // A commit certificate can be made again from durable prepared ones, so nothing waits for it.
  entry.certificate_record = certificate->phase == Phase::prepare
                                 ? context_.persist(*certificate)
                                 : context_.persist_lazily(*certificate);
}

// Rule K2.
void Lane::on_checkpoint(const Verified<Certificate>& certificate) {
  stable_ = certificate;
  context_.persist_lazily(*certificate);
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
    if (!entry.batch || !entry.certificate || (*entry.certificate)->phase != Phase::commit) return;
    const Verified<ParsedBatch> batch = *std::exchange(entry.batch, std::nullopt);
    totals_ = accumulate(totals_, batch->header);
    archive_.push_back({entry.batch_record, entry.certificate_record, batch->bundles.size()});
    commits.push_back({batch, entry.batch_record});
    context_.note(EventKind::committed, totals_.slot, batch->header.digest);
    if (committed() <= low_watermark()) {
      entries_.erase(next);
    } else if (raw(committed()) % checkpoint_slots() == 0) {
      // Rule K1: this vote promises that we can supply every batch and certificate up to here.
      checkpoints_.emplace(committed(), totals_);
      context_.vote(Phase::checkpoint, totals_, context_.sync());
    }
  }
}

void Lane::vote() {
  if (!std::exchange(votes_due_, false)) return;
  const auto end = entries_.upper_bound(high_watermark());
  for (auto at = entries_.upper_bound(low_watermark()); at != end; ++at) vote_on(at->second);
}

void Lane::vote_on(Entry& entry) {
  if (!entry.batch) return;
  const Header& header = (*entry.batch)->header;
  if (!entry.certificate) {
    // Rule L4. Only a certificate ever replaces a slot's batch, so this is our one choice for it.
    if (std::exchange(entry.voted_prepare, true)) return;
    context_.vote(Phase::prepare, header, entry.batch_record);
  } else if ((*entry.certificate)->phase == Phase::prepare) {
    // Rule L5.
    if (std::exchange(entry.voted_commit, true)) return;
    context_.vote(Phase::commit, header, std::max(entry.batch_record, entry.certificate_record));
  }
}

void Lane::vote_again() {
  for (auto& [index, entry] : entries_) entry.voted_prepare = entry.voted_commit = false;
  votes_due_ = true;
  for (const auto& [index, totals] : checkpoints_) {
    context_.vote(Phase::checkpoint, totals, context_.sync());
  }
}

SlotIndex Lane::highest() const {
  const SlotIndex settled = std::max(committed(), low_watermark());
  return entries_.empty() ? settled : std::max(settled, entries_.rbegin()->first);
}

bool Lane::awaits_checkpoint() const { return !checkpoints_.empty(); }

bool Lane::certified(SlotIndex index) const {
  const Entry* entry = find(index);
  return entry != nullptr && entry->certificate;
}

bool Lane::has_batch(SlotIndex index) const {
  const Entry* entry = find(index);
  return index <= committed() || (entry != nullptr && (entry->batch || entry->checking));
}

void Lane::serve_checkpoint(ReplicaId to) const {
  if (stable_) context_.send(to, **stable_);
}

void Lane::serve_certificate(ReplicaId to, SlotIndex index) const {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->certificate) {
    context_.send(to, **entry->certificate);
  } else if (archived != nullptr && context_.durable(archived->certificate)) {
    context_.out.record_sends.push_back({to, archived->certificate});
  }
}

// Only what is durable is served: from the leader, a batch is a proposal (rule D1).
std::size_t Lane::serve_batch(ReplicaId to, SlotIndex index) const {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->batch && context_.durable(entry->batch_record)) {
    context_.send(to, static_cast<const Batch&>(**entry->batch));
    return (*entry->batch)->bundles.size();
  }
  if (archived != nullptr && context_.durable(archived->batch)) {
    context_.out.record_sends.push_back({to, archived->batch});
    return archived->batch_bytes;
  }
  return 0;
}

}  // namespace fnf
