#include "protocol/voting/outbox.h"

#include "base/invariant.h"
#include "base/planted.h"

namespace fnf {

void DurableOutbox::replay(const Synced& place) {
  replaying_ = true;
  durable_ = place;
  appended_ = sync_asked_ = place.record;
  // Whatever else the earlier records asked for either was done before the restart, or is repeated.
  effects = {.committed = std::move(effects.committed)};
}

void DurableOutbox::end_replay() {
  replay(durable_);
  replaying_ = false;
}

RecordId DurableOutbox::persist(Message record) {
  persist_lazily(std::move(record));
  return sync();
}

RecordId DurableOutbox::persist_lazily(Message record) {
  if (replaying_) return appended_;
  effects.records.push_back(std::move(record));
  return ++appended_;
}

RecordId DurableOutbox::sync() {
  if (sync_asked_ < appended_) effects.sync = true;
  sync_asked_ = appended_;
  return appended_;
}

void DurableOutbox::send_after(RecordId record, Send send) {
  FNF_INVARIANT(record > RecordId{0} && record <= appended_);  // Rule D1: there is such a record.
  const bool early = planted(Bug::vote_before_sync) && std::holds_alternative<Vote>(send.message);
  if (early || durable(record)) return release(std::move(send));
  if (sync_asked_ < record) sync();
  withheld_.emplace(record, std::move(send));
}

void DurableOutbox::announce(Message message) {
  const RecordId record = persist(message);
  send_after(record, {self, message});
  send_after(record, {std::nullopt, std::move(message)});
}

void DurableOutbox::on_synced(const Synced& synced) {
  FNF_INVARIANT(durable_.record <= synced.record && synced.record <= appended_);
  durable_ = synced;
  permits_.erase(permits_.begin(), permits_.upper_bound(synced.record));
  while (!withheld_.empty() && durable(withheld_.begin()->first)) {
    release(std::move(withheld_.extract(withheld_.begin()).mapped()));
  }
}

void DurableOutbox::release(Send send) {
  if (send.to == self) {
    own_messages_.push_back(std::move(send.message));
  } else {
    effects.sends.push_back(std::move(send));
  }
}

void DurableOutbox::reject(Reject reason, std::optional<ReplicaId> peer) {
  effects.rejects.push_back(reason);
  if (peer) effects.rejects_of_peers.emplace_back(reason, *peer);
}

}  // namespace fnf
