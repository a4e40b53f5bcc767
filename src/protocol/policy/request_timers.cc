#include "protocol/policy/request_timers.h"

#include "base/planted.h"
#include "protocol/policy/peer_rate_limiter.h"

namespace fnf {

void RequestTimers::add(const Submitted& submitted) {
  const Verified<Bundle>& bundle = submitted.bundle;
  const ReplicaId leader = configuration_.owner(bundle->bucket);
  Watched& watched = leaders_[raw(leader)];
  const bool relayed = submitted.origin.from_peer();
  if (relayed && submitted.origin.forwarder == leader) return context_.reject(Reject::wrong_leader);
  if (watched.leaves.contains(bundle->leaf) || (relayed && watched.served.contains(bundle->leaf))) {
    return;
  }
  const PublicKey& sender = submitted.sender(context_.members);
  if (watched.waiting.size(sender) >= (relayed ? kWaitingPerRelayerMax : kWaitingPerClientMax)) {
    return;
  }
  if (watched.leaves.empty()) watched.last_commit = context_.now;
  watched.leaves.insert(bundle->leaf);
  watched.waiting.push(sender, bundle);
  if (!watched.timed && time_next(leader) && (*watched.timed)->leaf == bundle->leaf) return;

  if (may_forward(leader, *bundle)) {
    context_.send(leader, Forward{configuration_.epoch, false, bundle->bytes});
  }
}

// Untimed forwards, and relays, each take a third of what rule A1 lets a peer have from us.
bool RequestTimers::may_forward(ReplicaId to, const Bundle& bundle) {
  const Duration interval =
      3 * PeerRateLimiter::time_to_earn(context_.members,
                                        PeerRateLimiter::of_forward(bundle.bytes.size()));
  return context_.limits[raw(to)].forwarding.take(context_.now, interval,
                                                  context_.members.progress_timeout());
}

// Rule W4. A timed bundle jumps the leader's queue, so a client must not get one after another. A
// leader that commits nothing has no queue worth sparing.
bool RequestTimers::time_next(ReplicaId leader) {
  Watched& watched = leaders_[raw(leader)];
  watched.timed.reset();
  if (watched.waiting.empty()) return false;
  const Duration interval = context_.timing_interval();
  if (!context_.limits[raw(leader)].timing.take(context_.now, interval,
                                                (kTimedAtOnceMax - 1) * interval) &&
      context_.now - watched.last_commit < context_.idle_after()) {
    return false;
  }
  watched.timed = watched.waiting.pop();
  watched.since = context_.now;
  watched.quarters = 0;
  context_.send(leader, Forward{configuration_.epoch, true, (*watched.timed)->bytes});
  return true;
}

void RequestTimers::on_committed(const ParsedBatch& batch) {
  const ReplicaId leader = batch.header.slot.leader;
  Watched& watched = leaders_[raw(leader)];
  if (watched.leaves.empty()) return;
  watched.last_commit = context_.now;
  for (const BundleSummary& committed : batch.contents) {
    if (watched.leaves.erase(committed.leaf) > 0) watched.served.insert(committed.leaf);
  }
  const auto served = [&](const Verified<Bundle>& bundle) {
    return !watched.leaves.contains(bundle->leaf);
  };
  watched.waiting.erase_if(served);
  if (watched.timed && served(*watched.timed)) time_next(leader);
}

void RequestTimers::on_tick() {
  for (const ReplicaId leader : context_.members.ids()) {
    Watched& watched = leaders_[raw(leader)];
    if (!watched.timed && !time_next(leader)) continue;
    const auto quarters =
        (context_.now - watched.since) / (context_.members.progress_timeout() / 4);
    if (quarters <= watched.quarters) continue;
    // The first time, and again once it is overdue, everyone gets it; between, only the leader.
    const bool relay = context_.members.settings.benching &&
                       (watched.quarters == 0 || quarters % 4 == 0) &&
                       may_forward(context_.self, **watched.timed);
    watched.quarters = quarters;
    Forward forward{configuration_.epoch, true, (*watched.timed)->bytes};
    if (relay) {
      context_.broadcast(std::move(forward));
      context_.note(EventKind::request_relayed, {configuration_.epoch, leader, {}});
    } else {
      context_.send(leader, std::move(forward));
    }
  }
}

std::optional<Duration> RequestTimers::waited(ReplicaId leader) const {
  const Watched& watched = leaders_[raw(leader)];
  if (!watched.timed || planted(Bug::no_request_timer)) return std::nullopt;
  return context_.now - watched.since;
}

}  // namespace fnf
