#include "protocol/epoch_change/epoch_changer.h"

#include "base/invariant.h"
#include "protocol/epoch_change/upgrades.h"

namespace fnf {

EpochChanger::EpochChanger(const Membership& members, DurableOutbox& outbox, EpochLanes& lanes)
    : epoch_changes(members, outbox, lanes.configuration().epoch),
      agreement(members, outbox, lanes.configuration(), epoch_changes),
      members_(members),
      outbox_(outbox),
      lanes_(lanes) {}

void EpochChanger::request(EventKind why) {
  if (!requesters_.insert(outbox_.self).second) return;
  outbox_.note(why, {epoch(), outbox_.self, {}});
  repeat_request();
}

// Rule E2. Of f+1 requests at least one is from a correct replica, so we add our own.
void EpochChanger::on_request(ReplicaId sender) {
  if (sender == outbox_.self) return;
  requesters_.insert(sender);
  if (requesters_.size() >= members_.weak_quorum()) request(EventKind::requested_with_others);
}

void EpochChanger::repeat_request() {
  if (requested()) outbox_.broadcast(EpochChangeRequest{epoch()});
}

// Rule E3. The certificates are taken in the same step that ends our voting, so none is missed.
void EpochChanger::leave(Opinions opinions, Voter& voter) {
  FNF_INVARIANT(!left_);  // We sign one EPOCH-CHANGE in an epoch.
  left_ = true;
  outbox_.note(EventKind::epoch_left, {epoch(), outbox_.self, {}});
  EpochChange change{epoch(),
                     outbox_.self,
                     lanes_.leave(),
                     std::move(opinions.accused),
                     std::move(opinions.heard),
                     {},
                     std::move(opinions.nonces),
                     std::move(opinions.key_change)};
  set_upgrade_vote(change, opinions.upgrade);
  voter.sign({std::move(change)});
}

void EpochChanger::restore(const Verified<EpochChange>& change) {
  epoch_changes.restore(change);
  on_request(change->sender);
  if (change->sender != outbox_.self) return;
  request(EventKind::requested_with_others);
  left_ = true;
  lanes_.leave();
}

}  // namespace fnf
