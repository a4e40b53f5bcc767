#include "protocol/sync/journal_guard.h"

namespace fnf {

void JournalGuard::note_proposed(const Slot& slot) {
  if (slot.index > SlotIndex{0}) proposed_ = std::max(proposed_, slot);
}

// No slot of our lane can be prepared unless its batch was in our journal first (rule D1).
bool JournalGuard::is_unknown_proposal(Epoch epoch, SlotIndex index) const {
  return index > SlotIndex{0} && Slot{epoch, self_, index} > proposed_;
}

bool JournalGuard::on_heartbeat(ReplicaId from, const Heartbeat& heartbeat) {
  // Release 1 offers no versions and answers no questions, so any heartbeat from it counts as an
  // answer.
  const bool answers = heartbeat.answer ? heartbeat.answer->start == start_ : !heartbeat.offer;
  if (!answers || has_answered(from) || heartbeat.committed.size() != members_.size()) return false;
  const std::optional<JournalMark> mark = heartbeat.answer ? heartbeat.answer->mark : std::nullopt;
  const bool objects = (mark && mark->start != start_ && mark->end > started_at_) ||
                       is_unknown_proposal(heartbeat.epoch, heartbeat.committed[raw(self_)]);
  (objects ? objecting_ : agreeing_).insert(from);
  return objecting_.size() >= members_.weak_quorum();
}

bool JournalGuard::on_closing(const Closing& closing) const {
  return is_unknown_proposal(closing.epoch, closing.endings.at(raw(self_)).end());
}

}  // namespace fnf
