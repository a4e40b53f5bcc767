#include "protocol/context.h"

#include "base/invariant.h"
#include "base/planted.h"

namespace fnf {

void Context::replay(RecordId record) {
  replaying_ = true;
  appended_ = sync_asked_ = durable_ = record;
  // Whatever else the earlier records asked for is either done or will be repeated.
  out = {.committed = std::move(out.committed)};
}

void Context::end_replay() {
  replay(appended_);
  replaying_ = false;
}

RecordId Context::persist(Message record) {
  persist_lazily(std::move(record));
  return sync();
}

RecordId Context::persist_lazily(Message record) {
  if (replaying_) return appended_;
  out.records.push_back(std::move(record));
  return ++appended_;
}

RecordId Context::sync() {
  if (sync_asked_ < appended_) out.sync = true;
  sync_asked_ = appended_;
  return appended_;
}

void Context::send_after(RecordId record, Send send) {
  const bool early = planted(Bug::vote_before_sync) && std::holds_alternative<Vote>(send.message);
  if (early || durable(record)) return release(std::move(send));
  if (sync_asked_ < record) sync();
  withheld_.emplace(record, std::move(send));
}

void Context::announce(Message message) {
  const RecordId record = persist(message);
  send_after(record, {self, message});
  send_after(record, {std::nullopt, std::move(message)});
}

void Context::on_synced(RecordId record) {
  FNF_INVARIANT(durable_ <= record && record <= appended_);
  durable_ = record;
  permits_.erase(permits_.begin(), permits_.upper_bound(record));
  while (!withheld_.empty() && durable(withheld_.begin()->first)) {
    release(std::move(withheld_.begin()->second));
    withheld_.erase(withheld_.begin());
  }
}

void Context::release(Send send) {
  if (send.to == self) {
    own_messages_.push_back(std::move(send.message));
  } else {
    out.sends.push_back(std::move(send));
  }
}

bool Context::take_suspect_check() {
  constexpr Duration kInterval = std::chrono::milliseconds(50);
  return suspect_checks_.take(now, kInterval, 3 * kInterval);
}

void Context::suspect(ReplicaId peer, Reject reason) {
  out.rejects.push_back(reason);
  out.rejects_of_peers.emplace_back(reason, peer);
  if (suspects(peer)) return;
  suspects_[raw(peer)] = true;
  note(EventKind::peer_suspected, {{}, peer, {}});
}

}  // namespace fnf
