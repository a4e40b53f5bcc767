#include "protocol/ordering/history.h"

#include "base/invariant.h"
#include "fnf/error.h"
#include "protocol/schedule/schedule.h"

namespace fnf {

History::History(const Membership& members, DurableOutbox& outbox)
    : members_(members), outbox_(outbox) {
  epochs_.try_emplace(kFirstEpoch, members, outbox, first_configuration(members));
}

Epoch History::base() const {
  const bool hollow = first_epoch_lost_ && oldest() == kFirstEpoch;
  return hollow ? std::next(epochs_.begin())->first : oldest();
}

void History::lose_first_epoch() {
  if (epochs_.size() == 1)
    throw Error("the journal has been pruned, and yet holds no epoch's opening");
  first_epoch_lost_ = true;
}

const EpochLanes* History::find(Epoch epoch) const {
  const auto found = epochs_.find(epoch);
  return found == epochs_.end() ? nullptr : &found->second.lanes;
}

SlotRecords History::records_of(const Slot& slot) const {
  const auto kept = epochs_.find(slot.epoch);
  if (kept == epochs_.end() || !members_.contains(slot.leader)) return {};
  SlotRecords records = kept->second.lanes.lane(slot.leader).records_of(slot.index);
  records.closing = closing_record(slot.epoch).value_or(RecordId{0});
  return records;
}

std::optional<RecordId> History::closing_record(Epoch closed) const {
  const auto next = epochs_.find(closed + 1);
  if (closed < kFirstEpoch || next == epochs_.end() || !outbox_.durable(next->second.record))
    return std::nullopt;
  return next->second.record;
}

// Rules E10 and R3. Every vote in the new epoch waits for a later record, so the closing is durable
// before any of them leaves. We never vote in an epoch again once we know of a later one.
void History::open(const Closing& closing) {
  EpochLanes& latest = current();
  const Configuration& next = closing.certificate.configuration;
  const auto [place, fresh] = epochs_.try_emplace(next.epoch, members_, outbox_, next);
  FNF_INVARIANT(fresh);
  Kept& opened = place->second;
  opened.opening = closing;
  opened.record = last_opening_ = outbox_.persist(closing);
  close(closing.epoch);
  close(next.epoch);

  if (next.epoch < latest.configuration().epoch) {
    opened.lanes.leave();
    return;
  }
  latest.leave();
  // An older epoch that is still unfinished may wait long for execution, so we free its memory.
  if (epochs_.size() > 2) {
    for (Lane& lane : std::next(epochs_.rbegin(), 2)->second.lanes.all()) lane.shelve();
  }
  outbox_.note(EventKind::epoch_entered, {next.epoch, next.primary, {}},
               closing.certificate.commit.header.digest);
  note_standings(latest.configuration(), next);
}

void History::close(Epoch epoch) {
  EpochLanes* lanes = find(epoch);
  const auto next = epochs_.find(epoch + 1);
  if (lanes == nullptr || next == epochs_.end()) return;
  const std::vector<LaneEnding> endings = std::exchange(next->second.opening.endings, {});
  for (const ReplicaId leader : members_.ids()) lanes->lane(leader).close(endings.at(raw(leader)));
}

void History::note_standings(const Configuration& before, const Configuration& after) {
  if (const std::uint64_t changes = after.clients.changes; changes != before.clients.changes)
    outbox_.note(EventKind::keys_changed, {after.epoch, outbox_.self, SlotIndex{changes}});
  if (const std::uint32_t level = after.versions.level; level != before.versions.level)
    outbox_.note(EventKind::level_risen, {after.epoch, outbox_.self, SlotIndex{level}});
  if (const std::uint32_t app = after.versions.app; app != before.versions.app)
    outbox_.note(EventKind::app_version_risen, {after.epoch, outbox_.self, SlotIndex{app}});
  for (const ReplicaId leader : members_.ids()) {
    const bool benched = after.standing(leader).benched;
    if (benched == before.standing(leader).benched) continue;
    outbox_.note(benched ? EventKind::leader_benched : EventKind::leader_returned,
                 {after.epoch, leader, {}});
  }
}

// Our heartbeat tells peers that we can supply every executed epoch from base() on. A state
// transfer leaves a gap, so we keep nothing from before that gap.
Epoch History::first_wanted(Epoch executed) const {
  const Epoch current = configuration().epoch;
  Epoch first = std::min(executed, current);
  while (first > oldest()) {
    const auto before = epochs_.find(Epoch{raw(first) - 1});
    if (before == epochs_.end() || !before->second.lanes.finished()) break;
    const bool enough = bytes_since(first) >= members_.settings.journal_bytes ||
                        raw(current) - raw(first) >= kEpochsMax;
    if (enough && first < current) break;
    first = before->first;
  }
  return first;
}

RecordId History::prune(Epoch executed) {
  // While the latest opening is not durable, a crash could take us back to an epoch whose votes we
  // had dropped.
  if (!outbox_.durable(last_opening_)) return {};
  for (const Epoch first = first_wanted(executed); oldest() < first;
       epochs_.erase(epochs_.begin())) {
    FNF_INVARIANT(oldest() < executed && epochs_.size() > 1);  // Rule P1.
    outbox_.note(EventKind::epoch_dropped, {oldest(), outbox_.self, {}});
  }
  RecordId floor = last_opening_;
  for (const auto& [epoch, kept] : epochs_) floor = std::min(floor, kept.record);
  return floor;
}

}  // namespace fnf
