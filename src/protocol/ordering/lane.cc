// The rules for voting in a lane. vote_on() casts the votes, and needs() lets a slot have only one
// batch. Read planted() as false: it is true only in the test that checks the simulator's checkers.
#include "protocol/ordering/lane.h"

#include <algorithm>
#include <functional>

#include "base/invariant.h"
#include "base/planted.h"
#include "fnf/error.h"
#include "protocol/verify/verifier.h"

namespace fnf {

Lane::Lane(const Membership& members, DurableOutbox& outbox, const Configuration& configuration,
           ReplicaId leader)
    : members_(members), outbox_(outbox), configuration_(configuration), leader_(leader) {
  totals_.slot = slot(SlotIndex{0});
  if (members.quotas_bind(configuration.versions)) quota_ = configuration.standing(leader).quota;
}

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

// Rule L3. A slot that has a certificate takes the certified batch, from any sender. Any other slot
// takes only the first batch that its leader sends, so an equivocating leader gets one vote from
// us.
bool Lane::needs(ReplicaId from, const Header& header) {
  const SlotIndex index = header.slot.index;
  if (index <= committed()) return false;
  const Entry* entry = find(index);
  const Header* held = entry != nullptr && entry->batch ? &(*entry->batch)->header : nullptr;
  const Header* fixed = certified(index);
  if (planted(Bug::second_prepare) && held != nullptr && *held != header) held = nullptr;
  const Header* expected = fixed != nullptr ? fixed : held;
  if (!in_reach(index)) {
    outbox_.reject(ending_ ? Reject::stale_epoch : Reject::outside_watermarks);
  } else if (fixed == nullptr && from != leader_) {
    outbox_.reject(Reject::wrong_leader);
  } else if (expected != nullptr && header != *expected) {
    outbox_.reject(ending_ ? Reject::stale_epoch : Reject::conflicting_batch);
  } else {
    return held == nullptr;
  }
  return false;
}

void Lane::on_batch_checked(const BatchChecked& checked) {
  const SlotIndex index = checked.slot.index;
  if (const auto found = entries_.find(index); found != entries_.end())
    found->second.checking = false;
  const auto blame = [&](Reject reason) { outbox_.misconduct.push_back({checked.from, reason}); };
  if (const auto* reason = std::get_if<Reject>(&checked.result)) return blame(*reason);
  const auto& batch = std::get<Verified<ParsedBatch>>(checked.result);
  if (!needs(checked.from, batch->header)) return;
  if (certified(index) == nullptr) {
    // Rule L3: only a certificate replaces a batch that we may have voted for.
    FNF_INVARIANT(find(index) == nullptr || !find(index)->voted_prepare ||
                  planted(Bug::second_prepare));
    if (const auto reason = check_leaders_rights(*batch)) return blame(*reason);
  }
  if (checked.from != leader_) outbox_.note(EventKind::batch_fetched, checked.slot);
  Entry& entry = entries_[index];
  store(entry, batch);
  outbox_.keep_permit_until(entry.batch_record, checked.permit);
}

// Rule L3: the buckets must be the leader's, and its quota must allow the batch. We never know of
// more filled slots than the leader does, so no correct leader fails this check.
std::optional<Reject> Lane::check_leaders_rights(const ParsedBatch& batch) const {
  for (const BundleSummary& bundle : batch.contents) {
    if (configuration_.owner(bundle.bucket) != leader_) return Reject::wrong_bucket;
  }
  if (batch.contents.empty() && batch.cut.empty()) return Reject::malformed;
  if (!batch.contents.empty() && filled_slots() >= quota()) return Reject::over_quota;
  if (!carries_cuts()) {
    if (raw(batch.header.slot.index) > quota()) return Reject::over_quota;
    if (!batch.cut.empty()) return Reject::bad_cut;
  } else if (batch.cut.size() != members_.size() || batch.cut[raw(leader_)] != SlotIndex{0}) {
    return Reject::bad_cut;
  }
  return std::nullopt;
}

bool Lane::carries_cuts() const {
  return members_.uses_cuts() && leader_ == configuration_.primary;
}

std::uint64_t Lane::filled_slots() const {
  std::uint64_t filled = totals_.filled_slots;
  for (auto at = entries_.upper_bound(committed()); at != entries_.end(); ++at) {
    if (at->second.batch) filled += (*at->second.batch)->header.filled_slots;
  }
  return filled;
}

std::optional<RecordId> Lane::propose(const Verified<ParsedBatch>& batch) {
  const Slot& next = batch->header.slot;
  if (left_ || next != slot(highest() + 1) || next.index > high_watermark()) return std::nullopt;
  if (check_leaders_rights(*batch)) return std::nullopt;
  Entry& entry = entries_[next.index];
  // A leader never proposes twice for one slot.
  FNF_INVARIANT(leader_ == outbox_.self && !entry.batch && !entry.voted_prepare);
  last_proposed_ = next.index;
  store(entry, batch);
  outbox_.send_after(entry.batch_record, {std::nullopt, static_cast<const Batch&>(*batch)});
  outbox_.note(EventKind::proposed, next);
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
  if (batch->cut.size() == members_.size()) {
    covered_.resize(members_.size());
    std::ranges::transform(covered_, batch->cut, covered_.begin(), std::ranges::max);
  }
  entry.batch_bytes = batch->bundles.size();
  entry.batch_record = outbox_.persist(static_cast<const Batch&>(*batch));
  votes_due_ = true;
}

bool Lane::wants(Phase phase, SlotIndex index) const {
  if (phase == Phase::checkpoint) return !ending_ && index > low_watermark();
  if (!in_reach(index) || decided(index) != nullptr) return false;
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
                                 ? outbox_.persist(*certificate)
                                 : outbox_.persist_lazily(*certificate);
}

// Rule K2. A stable checkpoint moves the watermarks up.
void Lane::on_checkpoint(const Verified<Certificate>& certificate) {
  FNF_INVARIANT(certificate->header.slot.index > low_watermark());
  stable_ = certificate;
  stable_record_ = outbox_.persist_lazily(*certificate);
  outbox_.note(EventKind::checkpoint_stable, certificate->header.slot);
  checkpoints_.erase(checkpoints_.begin(), checkpoints_.upper_bound(low_watermark()));
  std::erase_if(entries_, [&](const auto& entry) {
    return entry.first <= low_watermark() && !in_reach(entry.first);
  });
}

// Rule L6. A slot commits when all earlier slots have committed, we hold its batch, and either a
// commit certificate or the closing names that batch.
void Lane::take_commits(std::vector<Commit>& commits, Voter* voter) {
  for (auto next = entries_.find(committed() + 1); next != entries_.end();
       next = entries_.find(committed() + 1)) {
    Entry& entry = next->second;
    const bool has_commit = entry.certificate && (*entry.certificate)->phase == Phase::commit;
    if (!entry.batch || (!has_commit && decided(next->first) == nullptr)) return;
    const Verified<ParsedBatch> batch = *std::exchange(entry.batch, std::nullopt);
    FNF_INVARIANT(batch->header == *certified(next->first));
    totals_ = accumulate(totals_, batch->header);
    archive_.push_back({entry.batch_record, entry.certificate_record, entry.batch_bytes});
    commits.push_back({batch, entry.batch_record, entry.batch_bytes});
    outbox_.note(EventKind::committed, totals_.slot, batch->header.digest);
    if (batch->header.requests == 0 && batch->cut.empty()) {
      outbox_.note(EventKind::slot_nulled, totals_.slot);
    }
    if (ending_ || committed() <= low_watermark()) {
      entries_.erase(next);
    } else if (!left_) {
      vote_on_checkpoint(voter);
    }
  }
}

// Rule K1. A vote for a checkpoint promises that we can supply every batch and certificate up to
// it, so it waits for a sync. An extra checkpoint may never get a quorum, so we do not wait for it.
void Lane::vote_on_checkpoint(Voter* voter) {
  const auto every = [&](std::uint64_t slots) { return raw(committed()) % slots == 0; };
  const bool usual = every(checkpoint_slots());
  const bool extra =
      extra_checkpoints_ && every(std::max<std::uint64_t>(4, checkpoint_slots() / 6));
  if (usual) checkpoints_.emplace(committed(), totals_);
  if (voter != nullptr && (usual || extra)) voter->vote(Phase::checkpoint, totals_, outbox_.sync());
}

// We vote only between the watermarks, and never after leaving the epoch. Our EPOCH-CHANGE
// therefore covers every slot that we have voted to commit (rule E3).
void Lane::vote(const Coverable& coverable, Voter& voter) {
  const bool ignores_leaving = planted(Bug::vote_after_leaving) && !ending_;
  if ((left_ && !ignores_leaving) || !std::exchange(votes_due_, false)) return;
  const auto end = entries_.upper_bound(high_watermark());
  for (auto at = entries_.upper_bound(low_watermark()); at != end; ++at) {
    vote_on(at->second, coverable, voter);
  }
}

// Decides whether to vote for one slot. Each vote names a journal record, and the outbox withholds
// the vote until that record is durable.
void Lane::vote_on(Entry& entry, const Coverable& coverable, Voter& voter) {
  if (!entry.batch) return;
  const Header& header = (*entry.batch)->header;
  if (!entry.certificate) {
    // Rule T2. In total order the primary's batches carry a cut, which gives a slot of each other
    // lane that executes first. We vote only once no epoch change could keep this batch without
    // those slots: see add_to().
    const Cut& cut = (*entry.batch)->cut;
    if (!std::equal(cut.begin(), cut.end(), coverable.slots.begin(), std::less_equal()) &&
        !planted(Bug::cut_prepared_early)) {
      votes_due_ = true;
      return;
    }
    // Rule L4. We vote to prepare the batch once it is durable. Only a certificate ever replaces a
    // slot's batch, so we never prepare another for this slot, not even after a restart.
    if (std::exchange(entry.voted_prepare, true)) return;
    voter.vote(Phase::prepare, header,
               std::max(entry.batch_record, cut.empty() ? RecordId{0} : coverable.record),
               entry.repeating);
  } else if ((*entry.certificate)->phase == Phase::prepare) {
    // Rule L5. We vote to commit once the batch and its prepared certificate are durable, so that
    // our EPOCH-CHANGE will carry that certificate. The stable checkpoint must be durable too, or a
    // restart could leave the slot above the watermarks, and so out of that message.
    FNF_INVARIANT(header == (*entry.certificate)->header);
    if (std::exchange(entry.voted_commit, true)) return;
    voter.vote(Phase::commit, header,
               std::max({entry.batch_record, entry.certificate_record, stable_record_}),
               entry.repeating);
  }
}

// Rule T2. A cut may cover our committed slots. Where votes may go to everyone, it may also cover
// the slots that we could vote to commit (rule L5), because our EPOCH-CHANGE will carry them.
void Lane::add_to(Coverable& coverable) const {
  SlotIndex& last = coverable.slots.emplace_back(committed());
  if (!members_.may_vote_to_all(configuration_.versions) || !members_.uses_cuts()) return;
  if (carries_cuts()) return;  // No cut covers the primary's own lane.
  for (; last < high_watermark(); ++last) {
    const Entry* entry = find(last + 1);
    if (entry == nullptr || !entry->batch || !entry->certificate) return;
    coverable.record = std::max(
        {coverable.record, entry->batch_record, entry->certificate_record, stable_record_});
  }
}

void Lane::vote_again(Voter& voter) {
  for (auto& [index, entry] : entries_) {
    entry.voted_prepare = entry.voted_commit = false;
    entry.repeating = true;
  }
  votes_due_ = true;
  FNF_INVARIANT(!left_ || checkpoints_.empty());  // Rule E3.
  for (const auto& [index, totals] : checkpoints_) {
    voter.vote(Phase::checkpoint, totals, outbox_.sync(), true);
  }
}

void Lane::leave(std::vector<Certificate>& certificates) {
  left_ = true;
  checkpoints_.clear();
  if (stable_) certificates.push_back(**stable_);
  const auto end = entries_.upper_bound(high_watermark());
  for (auto at = entries_.upper_bound(low_watermark()); at != end; ++at) {
    if (at->second.certificate) certificates.push_back(**at->second.certificate);
  }
}

void Lane::close(LaneEnding ending) {
  FNF_INVARIANT(!ending_);  // Rule E10: an epoch is decided once.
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

SlotIndex Lane::last_certified() const {
  const SlotIndex settled = std::max(committed(), low_watermark());
  for (auto at = entries_.rbegin(); at != entries_.rend() && at->first > settled; ++at) {
    if (at->second.certificate) return at->first;
  }
  return settled;
}

bool Lane::has_waiting_cut() const {
  return !left_ &&
         std::any_of(entries_.upper_bound(committed()), entries_.end(), [](const auto& at) {
           return at.second.batch && !at.second.certificate && !at.second.voted_prepare;
         });
}

bool Lane::has_batch(SlotIndex index) const {
  const Entry* entry = find(index);
  return index <= committed() || (entry != nullptr && (entry->batch || entry->checking));
}

// A null slot has no records, and a slot that a closing committed may have none for a certificate.
bool Lane::servable(RecordId record) const {
  return record != RecordId{0} && outbox_.durable(record);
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

void Lane::send_checkpoint(ReplicaId to) {
  if (stable_) outbox_.send(to, **stable_);
}

void Lane::send_certificate(ReplicaId to, SlotIndex index) {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->certificate) {
    outbox_.send(to, **entry->certificate);
  } else if (archived != nullptr && servable(archived->certificate)) {
    outbox_.effects.record_sends.push_back({to, archived->certificate});
  }
}

// We send only durable batches, because a batch that comes from its leader is a proposal (rule D1).
std::size_t Lane::send_batch(ReplicaId to, SlotIndex index) {
  const Entry* entry = find(index);
  const Archived* archived = find_archived(index);
  if (entry != nullptr && entry->batch && servable(entry->batch_record)) {
    if ((*entry->batch)->bundles.size() == entry->batch_bytes) {
      outbox_.send(to, static_cast<const Batch&>(**entry->batch));
    } else {
      outbox_.effects.record_sends.push_back({to, entry->batch_record});
    }
    return entry->batch_bytes;
  }
  if (archived != nullptr && servable(archived->batch)) {
    outbox_.effects.record_sends.push_back({to, archived->batch});
    return archived->batch_bytes;
  }
  return 0;
}

}  // namespace fnf
