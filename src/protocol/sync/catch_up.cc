#include "protocol/sync/catch_up.h"

#include "base/invariant.h"

namespace fnf {

std::optional<Epoch> CatchUp::closing_needed_for(Epoch epoch) const {
  if (epoch >= current()) return std::nullopt;
  const EpochLanes* lanes = history_.find(epoch);
  if (lanes == nullptr) return Epoch{raw(epoch) - 1};
  return lanes->closed() ? std::nullopt : std::optional(epoch);
}

bool CatchUp::wants(const Closing& closing) const {
  return closing.epoch >= current() || closing.epoch == closing_needed_for(oldest_) ||
         closing.epoch == closing_needed_for(recent_);
}

void CatchUp::on_opened(const Closing& closing) {
  const bool leapt = closing.epoch + 1 == current() && history_.find(closing.epoch) == nullptr;
  if (leapt && recent_ == oldest_) skip_ahead();
}

void CatchUp::on_state_reached(Epoch epoch) {
  executed_ = epoch;
  oldest_ = std::max(oldest_, epoch);
  recent_ = std::max(recent_, oldest_);
}

void CatchUp::pass_on(const std::vector<Commit>& commits) {
  for (const Commit& commit : commits) {
    if (commit.batch->header.slot.epoch >= oldest_) backlog_.add(commit);
  }
}

bool CatchUp::complete(EpochLanes& lanes) {
  if (lanes.closed()) pass_on(lanes.advance());
  return lanes.finished();
}

void CatchUp::advance() {
  for (; EpochLanes* lanes = history_.find(oldest_); ++oldest_) {
    FNF_INVARIANT(announced_ <= oldest_);  // Rule X6: epochs end in order.
    if (std::exchange(announced_, oldest_) != oldest_) {
      backlog_.add(EpochEnd{history_.certificate(oldest_)});
    }
    if (!complete(*lanes)) break;
  }
  recent_ = std::max(recent_, oldest_);
  if (recent_ == oldest_) return;
  for (; EpochLanes* lanes = history_.find(recent_); ++recent_) {
    if (!complete(*lanes)) break;
  }
}

}  // namespace fnf
