#pragma once

#include <algorithm>
#include <vector>

#include "protocol/epoch_change/upgrades.h"

namespace fnf {

// What each peer has told us about itself, mostly in its heartbeats. A faulty peer can say
// anything, so this guides only repair, accusations and reports of health.
class Peers {
 public:
  Peers(const Membership& members, ReplicaId self, Instant now)
      : members_(members), self_(self), peers_(members.size(), Peer{now, {}}) {}

  // A peer that sends a message of some epoch thereby claims to have reached that epoch.
  void heard(Instant now, ReplicaId peer, Epoch epoch) {
    peers_[raw(peer)].heard = now;
    peers_[raw(peer)].epoch = std::max(peers_[raw(peer)].epoch, epoch);
  }
  void on_heartbeat(Instant now, ReplicaId peer, const Heartbeat& heartbeat) {
    peers_[raw(peer)].heartbeat = heartbeat;
    peers_[raw(peer)].reported = now;
  }
  // A peer's offer of versions lapses with its connection, since it may return with an older
  // program.
  void on_disconnected(ReplicaId peer) { peers_[raw(peer)].heartbeat.offer.reset(); }

  [[nodiscard]] Duration silence(Instant now, ReplicaId peer) const {
    return peer == self_ ? Duration() : now - peers_[raw(peer)].heard;
  }
  [[nodiscard]] bool has_reported(ReplicaId peer) const { return !latest(peer).committed.empty(); }
  [[nodiscard]] Epoch epoch(ReplicaId peer) const { return peers_[raw(peer)].epoch; }
  [[nodiscard]] bool keeps(ReplicaId peer, Epoch epoch) const { return latest(peer).base <= epoch; }
  // Set if the peer has lost its journal, and waits to rejoin.
  [[nodiscard]] const std::optional<Nonce>& nonce(ReplicaId peer) const {
    return latest(peer).nonce;
  }

  [[nodiscard]] std::vector<QuotedNonce> nonces() const {
    std::vector<QuotedNonce> all;
    for (const ReplicaId peer : members_.ids()) {
      if (const std::optional<Nonce>& announced = nonce(peer)) all.push_back({peer, *announced});
    }
    return all;
  }

  // Rule N2: the versions to vote for, if every awaited member offers more than `agreed`.
  [[nodiscard]] std::optional<Versions> upgrade_vote(Instant now, const UpgradeOptions& options,
                                                     const Versions& agreed) const {
    Versions vote = options.offered;
    for (const ReplicaId peer : members_.ids()) {
      if (peer == self_ || std::ranges::count(options.not_awaited, peer) > 0) continue;
      const bool lapsed = now - peers_[raw(peer)].reported > members_.timeouts().offer_lapses;
      vote = common_versions(vote, lapsed ? Versions{} : latest(peer).offer.value_or(Versions{}));
    }
    return agreed.covers(vote) ? std::nullopt : std::optional(vote);
  }

  // Whatever an epoch needs was on the disks of f+1 correct replicas. So it can be fetched until
  // f+1 peers have dropped it, and by then they have a later state of which we can take a snapshot.
  [[nodiscard]] bool may_have_lost(Epoch epoch) const {
    const auto dropped = [&](const Peer& peer) { return peer.heartbeat.base > epoch; };
    return std::ranges::count_if(peers_, dropped) >= members_.weak_quorum();
  }

  // The highest value of some measure that f+1 peers claim. A correct peer has reached at least
  // that.
  template <class Measure>
  [[nodiscard]] std::uint64_t vouched(Measure measure) const {
    std::vector<std::uint64_t> claims;
    for (const ReplicaId peer : members_.ids()) claims.push_back(raw(measure(peer)));
    std::ranges::sort(claims, std::greater());
    return claims[members_.weak_quorum() - 1];
  }

  // Chooses whom to fetch from: the next peer after `previous`, in a circle, among those that look
  // best. Peers that are not silent come first, and among them those that `preferred` accepts.
  template <class Predicate>
  [[nodiscard]] ReplicaId next(Instant now, ReplicaId previous, Predicate preferred) const {
    const auto rank = [&](ReplicaId peer) {
      if (peer == self_) return -1;
      if (silence(now, peer) > members_.timeouts().peer_doubtful) return 0;
      return preferred(peer) ? 2 : 1;
    };
    ReplicaId best = self_;
    for (std::uint32_t step = 1; step <= members_.size(); ++step) {
      const ReplicaId peer{(raw(previous) + step) % members_.size()};
      if (rank(peer) > rank(best)) best = peer;
    }
    return best;
  }

  // How far `peer` says that it has committed a lane.
  [[nodiscard]] SlotIndex committed(ReplicaId peer, Epoch epoch, ReplicaId leader) const {
    return latest(peer).epoch == epoch ? latest(peer).committed[raw(leader)] : SlotIndex{0};
  }
  // The same, except that the lane's own leader counts what it has proposed.
  [[nodiscard]] SlotIndex reached(ReplicaId peer, Epoch epoch, ReplicaId leader) const {
    if (latest(peer).epoch != epoch || peer == self_) return SlotIndex{0};
    return peer == leader ? latest(peer).proposed : latest(peer).committed[raw(leader)];
  }
  [[nodiscard]] SlotIndex committed_max(Epoch epoch, ReplicaId leader) const {
    SlotIndex most{};
    for (const ReplicaId peer : members_.ids())
      most = std::max(most, committed(peer, epoch, leader));
    return most;
  }

 private:
  struct Peer {
    Instant heard;
    Heartbeat heartbeat;
    Epoch epoch{};
    Instant reported;  // When the heartbeat came.
  };

  [[nodiscard]] const Heartbeat& latest(ReplicaId peer) const {
    return peers_[raw(peer)].heartbeat;
  }

  const Membership& members_;
  const ReplicaId self_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
