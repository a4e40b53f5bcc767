#include "protocol/ordering/history.h"

#include "fnf/error.h"

namespace fnf {

History::History(Context& context, const Peers& peers) : context_(context), peers_(peers) {
  epochs_.try_emplace(kFirstEpoch, context, peers, first_configuration(context.members));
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

EpochLanes* History::find(Epoch epoch) {
  const auto found = epochs_.find(epoch);
  return found == epochs_.end() ? nullptr : &found->second.lanes;
}

SlotRecords History::records_of(const Slot& slot) const {
  const auto kept = epochs_.find(slot.epoch);
  if (kept == epochs_.end() || !context_.members.contains(slot.leader)) return {};
  SlotRecords records = kept->second.lanes.lane(slot.leader).records_of(slot.index);
  const auto next = epochs_.find(slot.epoch + 1);
  if (next != epochs_.end() && context_.durable(next->second.record))
    records.closing = next->second.record;
  return records;
}

// Rule E10. Any vote in the next epoch waits for a later record, and so for this one.
void History::open(const Closing& closing) {
  EpochLanes& latest = current();
  const Configuration& next = closing.certificate.configuration;
  const auto [place, fresh] = epochs_.try_emplace(next.epoch, context_, peers_, next);
  FNF_INVARIANT(fresh);
  Kept& opened = place->second;
  opened.opening = closing;
  opened.record = last_opening_ = context_.persist(closing);
  close(closing.epoch);
  close(next.epoch);

  if (next.epoch < latest.configuration().epoch) {
    opened.lanes.leave();
    return;
  }
  latest.leave();
  // It may be long before an epoch that is still unfinished has its turn.
  if (epochs_.size() > 2) std::next(epochs_.rbegin(), 2)->second.lanes.shelve();
  context_.note(EventKind::epoch_entered, {next.epoch, next.primary, {}},
                closing.certificate.commit.header.digest);
  note_standings(latest.configuration(), next);
}

void History::close(Epoch epoch) {
  EpochLanes* lanes = find(epoch);
  const auto next = epochs_.find(epoch + 1);
  if (lanes == nullptr || next == epochs_.end()) return;
  lanes->close(std::exchange(next->second.opening.endings, {}));
}

void History::note_standings(const Configuration& before, const Configuration& after) {
  if (const std::uint64_t changes = after.clients.changes; changes != before.clients.changes)
    context_.note(EventKind::keys_changed, {after.epoch, context_.self, SlotIndex{changes}});
  if (const std::uint32_t level = after.versions.level; level != before.versions.level)
    context_.note(EventKind::level_risen, {after.epoch, context_.self, SlotIndex{level}});
  if (const std::uint32_t app = after.versions.app; app != before.versions.app)
    context_.note(EventKind::app_version_risen, {after.epoch, context_.self, SlotIndex{app}});
  for (const ReplicaId leader : context_.members.ids()) {
    const bool benched = after.standing(leader).benched;
    if (benched == before.standing(leader).benched) continue;
    context_.note(benched ? EventKind::leader_benched : EventKind::leader_returned,
                  {after.epoch, leader, {}});
  }
}

// Peers take our base to mean that we can supply every executed epoch from there on. So after a
// state transfer, nothing before the gap stays.
Epoch History::first_wanted(Epoch executed) const {
  const Epoch current = configuration().epoch;
  Epoch first = std::min(executed, current);
  while (first > oldest()) {
    const auto before = epochs_.find(Epoch{raw(first) - 1});
    if (before == epochs_.end() || !before->second.lanes.finished()) break;
    const bool enough = bytes_since(first) >= context_.members.settings.journal_bytes ||
                        raw(current) - raw(first) >= kEpochsMax;
    if (enough && first < current) break;
    first = before->first;
  }
  return first;
}

RecordId History::prune(Epoch executed) {
  // Until then a crash could take us back to an epoch whose votes we had dropped.
  if (!context_.durable(last_opening_)) return {};
  for (const Epoch first = first_wanted(executed); oldest() < first;
       epochs_.erase(epochs_.begin())) {
    context_.note(EventKind::epoch_dropped, {oldest(), context_.self, {}});
  }
  RecordId floor = last_opening_;
  for (const auto& [epoch, kept] : epochs_) floor = std::min(floor, kept.record);
  return floor;
}

}  // namespace fnf
