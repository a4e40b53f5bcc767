#pragma once

#include <set>

#include "protocol/messages/messages.h"

namespace fnf {

// Finds out from peers whether this replica has started on an old copy of its journal, in which
// case it could vote twice (rule F4). It takes f+1 peers or a certified closing to show that, so f
// faulty peers cannot make a current journal look old, even after the whole cluster was restored.
class JournalGuard {
 public:
  // The journal has been replayed, and reaches `end`. `proposed` is the last slot that it shows us
  // to have proposed in that epoch. `start` is random, and new at each start.
  JournalGuard(const Membership& members, ReplicaId self, const Nonce& start, const JournalEnd& end,
               SlotIndex proposed)
      : members_(members),
        self_(self),
        start_(start),
        started_at_(end),
        proposed_{end.epoch, self, proposed} {}

  // True until enough peers have found no fault with the journal. Meanwhile the replica signs
  // nothing.
  [[nodiscard]] bool waiting() const { return agreeing_.size() + 1 < members_.quorum(); }
  [[nodiscard]] bool has_answered(ReplicaId peer) const {
    return agreeing_.contains(peer) || objecting_.contains(peer);
  }

  void note_proposed(const Slot& slot) {
    if (slot.index > SlotIndex{0}) proposed_ = std::max(proposed_, slot);
  }

  // Each returns whether the journal has now been shown to be old.
  [[nodiscard]] bool on_heartbeat(ReplicaId from, const Heartbeat& heartbeat) {
    // Release 1 offers no versions and answers no questions, so any heartbeat from it counts as an
    // answer.
    const bool answers = heartbeat.answer ? heartbeat.answer->start == start_ : !heartbeat.offer;
    if (!answers || has_answered(from) || heartbeat.committed.size() != members_.size())
      return false;
    const std::optional<JournalMark> mark =
        heartbeat.answer ? heartbeat.answer->mark : std::nullopt;
    const bool objects = (mark && mark->start != start_ && mark->end > started_at_) ||
                         is_unknown_proposal(heartbeat.epoch, heartbeat.committed[raw(self_)]);
    (objects ? objecting_ : agreeing_).insert(from);
    return objecting_.size() >= members_.weak_quorum();
  }

  [[nodiscard]] bool on_closing(const Closing& closing) const {
    return is_unknown_proposal(closing.epoch, closing.endings.at(raw(self_)).end());
  }

 private:
  // No slot of our lane can be prepared unless its batch was in our journal first (rule D1).
  [[nodiscard]] bool is_unknown_proposal(Epoch epoch, SlotIndex index) const {
    return index > SlotIndex{0} && Slot{epoch, self_, index} > proposed_;
  }

  const Membership& members_;
  const ReplicaId self_;
  const Nonce start_;
  const JournalEnd started_at_;
  Slot proposed_;
  std::set<ReplicaId> agreeing_;
  std::set<ReplicaId> objecting_;
};

}  // namespace fnf
