#include "protocol/policy/request_timers.h"

#include "base/planted.h"
#include "protocol/policy/peer_rate_limiter.h"

namespace fnf {

void RequestTimers::add(Instant now, const Submitted& submitted) {
  const Verified<Bundle>& bundle = submitted.bundle;
  const ReplicaId leader = core_.configuration().owner(bundle->bucket);
  Watched& watched = leaders_[raw(leader)];
  const bool relayed = submitted.origin.from_peer();
  if (relayed && submitted.origin.forwarder == leader) return ask_.reject(Reject::wrong_leader);
  if (watched.leaves.contains(bundle->leaf) || (relayed && watched.served.contains(bundle->leaf))) {
    return;
  }
  const PublicKey& sender = submitted.sender(core_.members);
  if (watched.waiting.size(sender) >= (relayed ? kWaitingPerRelayerMax : kWaitingPerClientMax)) {
    return;
  }
  if (watched.leaves.empty()) watched.last_commit = now;
  watched.leaves.insert(bundle->leaf);
  watched.waiting.push(sender, bundle);
  if (!watched.timed && time_next(now, leader) && (*watched.timed)->leaf == bundle->leaf) return;

  if (may_forward(now, leader, *bundle)) {
    ask_.send(leader, Forward{core_.epoch(), false, bundle->bytes});
  }
}

// A peer limits the useless work that we may cause it (rule A1). Untimed forwards use at most a
// third of that limit, and relays another third.
bool RequestTimers::may_forward(Instant now, ReplicaId to, const Bundle& bundle) {
  const Duration interval =
      3 * PeerRateLimiter::time_to_earn(core_.members,
                                        PeerRateLimiter::of_forward(bundle.bytes.size()));
  return accounts_[to].forwarding.take(now, interval, core_.members.progress_timeout());
}

// Rule W4. A timed bundle jumps the leader's queue, so we limit how often we start a timer. The
// limit does not protect a leader that has paused, since its queue is not moving anyway.
bool RequestTimers::time_next(Instant now, ReplicaId leader) {
  Watched& watched = leaders_[raw(leader)];
  watched.timed.reset();
  if (watched.waiting.empty()) return false;
  const Duration interval = accounts_.timing_interval();
  if (!accounts_[leader].timing.take(now, interval, (kTimedAtOnceMax - 1) * interval) &&
      now - watched.last_commit < core_.members.timeouts().leader_paused) {
    return false;
  }
  watched.timed = watched.waiting.pop();
  watched.since = now;
  watched.repeats = 0;
  ask_.send(leader, Forward{core_.epoch(), true, (*watched.timed)->bytes});
  return true;
}

void RequestTimers::on_committed(Instant now, const ParsedBatch& batch) {
  const ReplicaId leader = batch.header.slot.leader;
  Watched& watched = leaders_[raw(leader)];
  if (watched.leaves.empty()) return;
  watched.last_commit = now;
  for (const BundleSummary& committed : batch.contents) {
    if (watched.leaves.erase(committed.leaf) > 0) watched.served.insert(committed.leaf);
  }
  const auto served = [&](const Verified<Bundle>& bundle) {
    return !watched.leaves.contains(bundle->leaf);
  };
  watched.waiting.erase_if(served);
  if (watched.timed && served(*watched.timed)) time_next(now, leader);
}

void RequestTimers::on_tick(Instant now) {
  for (const ReplicaId leader : core_.members.ids()) {
    Watched& watched = leaders_[raw(leader)];
    if (!watched.timed && !time_next(now, leader)) continue;
    const auto repeats = (now - watched.since) / core_.members.timeouts().request_repeat;
    if (repeats <= watched.repeats) continue;
    // The first repeat goes to every replica, so that they time the bundle too, and so does every
    // fourth. The others go only to the leader.
    const bool relay = core_.members.settings.benching &&
                       (watched.repeats == 0 || repeats % 4 == 0) &&
                       may_forward(now, core_.self, **watched.timed);
    watched.repeats = repeats;
    Forward forward{core_.epoch(), true, (*watched.timed)->bytes};
    if (relay) {
      ask_.send(std::nullopt, std::move(forward));
      ask_.note(EventKind::request_relayed, {core_.epoch(), leader, {}});
    } else {
      ask_.send(leader, std::move(forward));
    }
  }
}

std::optional<Duration> RequestTimers::waited(Instant now, ReplicaId leader) const {
  const Watched& watched = leaders_[raw(leader)];
  if (!watched.timed || planted(Bug::no_request_timer)) return std::nullopt;
  return now - watched.since;
}

}  // namespace fnf
