#include "execution/sequencer.h"

#include <algorithm>
#include <functional>

#include "base/invariant.h"
#include "base/planted.h"
#include "protocol/schedule/schedule.h"

namespace fnf {

Sequencer::Sequencer(const Membership& members) : members_(members), waiting_(members.size()) {
  begin(first_configuration(members));
}

void Sequencer::begin(const Configuration& configuration) {
  epoch_ = configuration.epoch;
  primary_ = configuration.primary;
  received_.assign(members_.size(), SlotIndex{0});
}

void Sequencer::add(Committed committed, std::deque<Committed>& due) {
  if (auto* end = std::get_if<EpochEnd>(&committed)) return end_epoch(std::move(*end), due);
  auto& slot = std::get<CommittedSlot>(committed);
  const Epoch epoch = slot.batch.header.slot.epoch;
  FNF_INVARIANT(epoch >= epoch_);
  if (epoch == epoch_) {
    add_current(std::move(slot), due);
  } else {
    if (planted(Bug::no_barrier)) {
      due.emplace_back(slot);
      slot.weight = 0;
    }
    later_[epoch].push_back(std::move(slot));
  }
}

void Sequencer::add_current(CommittedSlot slot, std::deque<Committed>& due) {
  const Slot position = slot.batch.header.slot;
  SlotIndex& received = received_[raw(position.leader)];
  FNF_INVARIANT(position.index == received + 1);
  received = position.index;
  if (!members_.uses_cuts()) {
    due.emplace_back(std::move(slot));
    return;
  }
  waiting_[raw(position.leader)].push_back(std::move(slot));
  std::deque<CommittedSlot>& cuts = waiting_[raw(primary_)];
  while (!cuts.empty() &&
         (planted(Bug::cut_not_awaited) || has_all_under(cuts.front().batch.cut))) {
    release_under(cuts.front().batch.cut, due);
    due.emplace_back(std::move(cuts.front()));
    cuts.pop_front();
  }
}

void Sequencer::end_epoch(EpochEnd end, std::deque<Committed>& due) {
  FNF_INVARIANT(end.certificate.configuration.epoch > epoch_);
  // An epoch change that keeps a cut also keeps every slot under it (rule T2), so no cut can still
  // be waiting here.
  release_under(received_, due);
  begin(end.certificate.configuration);
  // A state transfer may have skipped some epochs. Their slots are passed on all the same: the
  // execution stage sees that the state includes them, and only counts them as done.
  for (; !later_.empty() && later_.begin()->first < epoch_; later_.erase(later_.begin())) {
    for (CommittedSlot& slot : later_.begin()->second) due.emplace_back(std::move(slot));
  }
  due.emplace_back(std::move(end));
  if (auto early = later_.extract(epoch_)) {
    for (CommittedSlot& slot : early.mapped()) add_current(std::move(slot), due);
  }
}

// Whether every slot that `cut` covers has been received. A null slot's cut is empty.
bool Sequencer::has_all_under(const Cut& cut) const {
  return std::equal(cut.begin(), cut.end(), received_.begin(), std::less_equal());
}

// Releases the slots that `cut` covers, taking one from each lane in turn, in order of leader.
void Sequencer::release_under(const Cut& cut, std::deque<Committed>& due) {
  for (bool more = true; std::exchange(more, false);) {
    for (std::size_t lane = 0; lane < cut.size(); ++lane) {
      std::deque<CommittedSlot>& slots = waiting_[lane];
      if (slots.empty() || slots.front().batch.header.slot.index > cut[lane]) continue;
      due.emplace_back(std::move(slots.front()));
      slots.pop_front();
      more = true;
    }
  }
}

}  // namespace fnf
