#include "protocol/sync/catch_up.h"

namespace fnf {

CatchUp::CatchUp(Context& context, const Peers& peers, History& history, Backlog& backlog,
                 Epoch executed)
    : context_(context),
      peers_(peers),
      history_(history),
      backlog_(backlog),
      executed_(executed),
      oldest_(executed),
      recent_(executed),
      donor_(context.self) {}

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

void CatchUp::on_opened(const Closing& closing, std::optional<ReplicaId> donor) {
  donor_ = donor.value_or(donor_);
  const bool leapt = closing.epoch + 1 == current() && history_.find(closing.epoch) == nullptr;
  if (leapt && recent_ == oldest_) recent_ = current();
}

void CatchUp::on_state_reached(Epoch epoch) {
  executed_ = epoch;
  oldest_ = std::max(oldest_, epoch);
}

void CatchUp::pass_on(const Commit& commit) {
  if (commit.batch->header.slot.epoch >= oldest_) backlog_.add(commit);
}

bool CatchUp::complete(EpochLanes& lanes) {
  if (!lanes.closed()) return false;
  lanes.hurry();
  for (const Commit& commit : lanes.advance()) pass_on(commit);
  return lanes.finished();
}

void CatchUp::advance() {
  for (; EpochLanes* lanes = history_.find(oldest_); ++oldest_) {
    if (std::exchange(announced_, oldest_) != oldest_) {
      backlog_.add(EpochEnd{history_.certificate(oldest_)});
    }
    if (!complete(*lanes)) break;
  }
  ask(closing_needed_for(oldest_));

  recent_ = std::max(recent_, oldest_);
  if (recent_ == oldest_) return;
  for (; EpochLanes* lanes = history_.find(recent_); ++recent_) {
    if (!complete(*lanes)) break;
  }
  ask(closing_needed_for(recent_));
}

void CatchUp::ask(std::optional<Epoch> closing) {
  if (!closing || donor_ == context_.self || !peers_.keeps(donor_, *closing + 1)) return;
  if (asked_.insert(*closing).second) context_.send(donor_, FetchClosing{*closing});
}

// An execution that is slower than the cluster needs one too, or the journal would grow for ever.
bool CatchUp::needs_snapshot() const {
  if (executed_ >= current() || !peers_.may_have_lost(executed_)) return false;
  return (oldest_ < current() && peers_.may_have_lost(oldest_)) ||
         (history_.find(executed_) != nullptr &&
          history_.bytes_since(executed_) >=
              kJournalsBehindMax * context_.members.settings.journal_bytes);
}

Upkeep CatchUp::on_tick() {
  if (recent_ < current() && peers_.may_have_lost(recent_)) recent_ = current();
  for (const Epoch epoch : std::set{oldest_, recent_}) {
    EpochLanes* lanes = history_.find(epoch);
    if (lanes != nullptr && lanes->closed()) lanes->on_tick();
  }

  asked_.clear();
  const bool has_gap = closing_needed_for(oldest_) || closing_needed_for(recent_);
  donor_ = peers_.next(donor_, [&](ReplicaId peer) {
    return peers_.epoch(peer) > current() || (has_gap && peers_.keeps(peer, recent_));
  });
  if (peers_.epoch(donor_) > current()) {
    context_.send(donor_, FetchClosing{Epoch{raw(peers_.epoch(donor_)) - 1}});
  }
  return {current(), executed_, needs_snapshot(), history_.prune(executed_)};
}

}  // namespace fnf
