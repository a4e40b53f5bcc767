#include "protocol/policy/fetcher.h"

namespace fnf {

// The delay is capped, so that even a long pause of this process has faded after one progress
// timeout.
void Fetcher::on_signed(Instant now, Duration delay) {
  signing_delay_.note(now, std::min(delay, core_.members.timeouts().repair_max));
}

// The core keeps every epoch from the oldest that execution waits for, so we refer only to those.
Fetcher::EpochRepair& Fetcher::repair_of(Instant now, Epoch epoch) {
  const auto [place, fresh] = repairs_.try_emplace(epoch);
  for (std::uint32_t id = 0; fresh && id < core_.members.size(); ++id) {
    const Lane& lane = core_.history().find(epoch)->lane(ReplicaId{id});
    place->second.lanes.emplace_back(core_, ask_, peers_, rate_limiter_, lane, now);
  }
  return place->second;
}

bool Fetcher::is_closed(Epoch epoch) const {
  const EpochLanes* lanes = core_.history().find(epoch);
  return lanes != nullptr && lanes->closed();
}

void Fetcher::complete(Instant now, Epoch epoch) {
  if (is_closed(epoch)) {
    EpochRepair& repair = repair_of(now, epoch);
    for (Repair& lane : repair.lanes) {
      if (!repair.hurried) lane.hurry(now);
      lane.advance();
    }
    repair.hurried = true;
  }
  const std::optional<Epoch> closing = core_.catch_up().closing_needed_for(epoch);
  if (!closing || source_ == core_.self || !peers_.keeps(source_, *closing + 1)) return;
  if (asked_.insert(*closing).second) ask_.send(source_, FetchClosing{*closing});
}

// All execution waits for the slots under a cut, so we do not wait for their lanes to stall. After
// a moment we repeat our commit votes, which then go to everyone (rule L8). If we lack a slot and
// the cut still needs our vote, we ask the primary, which has every slot under its cut.
void Fetcher::complete_cuts(Instant now) {
  if (!core_.members.uses_cuts() || core_.changer().left()) return;
  const EpochLanes& lanes = core_.history().current();
  const Timeouts timeouts = core_.members.timeouts();
  EpochRepair& repair = repair_of(now, core_.epoch());
  const auto is_committed = [&](const Slot& slot) {
    return slot.index <= lanes.lane(slot.leader).committed();
  };
  std::erase_if(repair.under_cuts, is_committed);
  if (repair.under_cuts.empty()) {
    for (std::uint32_t id = 0; id < core_.members.size(); ++id) {
      const Slot last{core_.epoch(), ReplicaId{id}, lanes.covered(ReplicaId{id})};
      if (!is_committed(last)) repair.under_cuts.push_back(last);
    }
    if (repair.under_cuts.empty()) return;
    repair.cuts_due = now + timeouts.cut_wait;
  }
  if (now < repair.cuts_due) return ask_.wake_at(repair.cuts_due);
  repair.cuts_due = now + timeouts.repair_min;
  const ReplicaId primary = core_.configuration().primary;
  const Cut held = lanes.coverable().slots;
  for (const Slot& last : repair.under_cuts) {
    if (last.index <= held[raw(last.leader)]) {
      ask_.repeat_votes(last);
      ask_.wake_at(now);  // The votes are cast when the core next commits.
    } else if (lanes.lane(primary).has_waiting_cut()) {
      repair.lanes[raw(last.leader)].fetch_from(primary, last.index);
    }
  }
}

void Fetcher::advance(Instant now) {
  const CatchUp& catch_up = core_.catch_up();
  repairs_.erase(repairs_.begin(),
                 repairs_.lower_bound(std::min(catch_up.oldest(), core_.epoch())));
  complete(now, catch_up.oldest());
  if (catch_up.recent() != catch_up.oldest()) complete(now, catch_up.recent());
  complete_cuts(now);
  for (Repair& lane : repair_of(now, core_.epoch()).lanes) lane.advance();
}

// We need a snapshot if peers have dropped an epoch that we lack. We also need one if our execution
// is slower than the cluster, or our journal would grow for ever.
bool Fetcher::needs_snapshot() const {
  const Epoch executed = core_.catch_up().executed();
  const Epoch oldest = core_.catch_up().oldest();
  if (executed >= core_.epoch() || !peers_.may_have_lost(executed)) return false;
  return (oldest < core_.epoch() && peers_.may_have_lost(oldest)) ||
         (core_.history().find(executed) != nullptr &&
          core_.history().bytes_since(executed) >=
              kJournalsBehindMax * core_.members.settings.journal_bytes);
}

void Fetcher::tick_lanes(Instant now, Epoch epoch) {
  for (Repair& lane : repair_of(now, epoch).lanes) lane.on_tick(now, signing_delay_.at(now));
}

void Fetcher::on_tick(Instant now) {
  const CatchUp& catch_up = core_.catch_up();
  if (peers_.may_have_lost(catch_up.recent())) ask_.skip_ahead();
  for (const Epoch epoch : std::set{catch_up.oldest(), catch_up.recent()}) {
    if (is_closed(epoch)) tick_lanes(now, epoch);
  }

  asked_.clear();
  const bool has_gap = catch_up.closing_needed_for(catch_up.oldest()) ||
                       catch_up.closing_needed_for(catch_up.recent());
  const auto is_ahead = [&](ReplicaId peer) { return peers_.epoch(peer) > core_.epoch(); };
  source_ = peers_.next(now, source_, [&](ReplicaId peer) {
    return is_ahead(peer) || (has_gap && peers_.keeps(peer, catch_up.recent()));
  });
  if (is_ahead(source_)) ask_.send(source_, FetchClosing{Epoch{raw(peers_.epoch(source_)) - 1}});
  ask_.maintain(needs_snapshot());
  if (!core_.checking_journal()) tick_lanes(now, core_.epoch());
}

}  // namespace fnf
