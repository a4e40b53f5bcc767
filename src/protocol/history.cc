#include "protocol/history.h"

namespace fnf {

History::History(Context& context, const Peers& peers, Backlog& backlog)
    : context_(context), peers_(peers), backlog_(backlog), donor_(context.self) {
  epochs_.emplace_back(context, peers, first_configuration(context.members));
}

EpochLanes* History::find(Epoch epoch) {
  if (epoch < kFirstEpoch || epoch > configuration().epoch) return nullptr;
  return &epochs_[raw(epoch) - raw(kFirstEpoch)];
}

// Rule E10. Any vote in the next epoch waits for a later record, and so for this one.
void History::close(const Closing& closing) {
  EpochLanes& closed = current();
  closed.close(closing, context_.persist(closing));
  if (!has_closed_unfinished()) closed.hurry();
  epochs_.emplace_back(context_, peers_, closing.certificate.configuration);
  context_.note(EventKind::epoch_entered, {configuration().epoch, configuration().primary, {}},
                closing.certificate.ready.header.digest);
  note_standings(closed.configuration(), configuration());
}

void History::note_standings(const Configuration& before, const Configuration& after) {
  for (const ReplicaId leader : context_.members.ids()) {
    const bool benched = after.standing(leader).benched;
    if (benched == before.standing(leader).benched) continue;
    context_.note(benched ? EventKind::leader_benched : EventKind::leader_returned,
                  {after.epoch, leader, {}});
  }
}

void History::advance_closed() {
  while (has_closed_unfinished()) {
    EpochLanes& oldest = *find(unfinished_);
    for (const Commit& commit : oldest.advance()) backlog_.add(commit);
    std::optional<EpochEnd> end = oldest.take_end();
    if (!end) return;
    backlog_.add(std::move(*end));
    ++unfinished_;
    if (has_closed_unfinished()) find(unfinished_)->hurry();
  }
}

void History::on_tick() {
  if (has_closed_unfinished()) find(unfinished_)->on_tick();
  current().on_tick();
  donor_ = peers_.next(donor_,
                       [&](ReplicaId peer) { return peers_.epoch(peer) > configuration().epoch; });
  fetch_closing(donor_);
}

void History::fetch_closing(ReplicaId peer) {
  const Epoch epoch = configuration().epoch;
  if (peers_.epoch(peer) > epoch) context_.send(peer, FetchClosing{epoch});
}

}  // namespace fnf
