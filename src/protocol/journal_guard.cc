#include "protocol/journal_guard.h"

#include "base/codec.h"

namespace fnf {

JournalMark JournalGuard::Secrets::mark(const JournalEnd& end) const {
  Bytes bytes;
  ByteWriter(bytes).bytes(view(key)).u64(raw(end.epoch)).u64(raw(end.record));
  return {end, ByteReader(view(sha256(bytes))).array<JournalMark::Tag>()};
}

void JournalGuard::note_proposed(const Slot& slot) {
  if (slot.index > SlotIndex{0}) proposed_ = std::max(proposed_, slot);
}

// No slot of our lane can be prepared unless its batch was in our journal first (rule D1).
bool JournalGuard::is_unknown_proposal(Epoch epoch, SlotIndex index) const {
  return index > SlotIndex{0} && Slot{epoch, context_.self, index} > proposed_;
}

bool JournalGuard::on_heartbeat(ReplicaId from, const Progress& progress) {
  if (!waiting()) return false;
  const bool answers = progress.answer && progress.answer->start == secrets_.start;
  // Release 1 offers no versions and keeps no marks, so any heartbeat is all that it can tell us.
  if (answers || !progress.offer) answered_.insert(from);
  // We make no marks while we wait, so this one is from an earlier start.
  if (answers && progress.answer->mark) {
    const JournalMark& mark = *progress.answer->mark;
    if (mark.end > started_at_ && mark == secrets_.mark(mark.end)) return true;
  }
  const auto committed = [&](ReplicaId peer) {
    return peers_.committed(peer, progress.epoch, context_.self);
  };
  return is_unknown_proposal(progress.epoch, SlotIndex{peers_.vouched(committed)});
}

bool JournalGuard::on_closing(const Closing& closing) const {
  return is_unknown_proposal(closing.epoch, closing.endings.at(raw(context_.self)).end());
}

}  // namespace fnf
