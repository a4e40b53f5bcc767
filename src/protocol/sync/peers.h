#pragma once

#include <algorithm>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// What each peer has told us of itself. A faulty one can say anything, so safety never depends
// on this.
class Peers {
 public:
  explicit Peers(Context& context)
      : context_(context), peers_(context.members.size(), Peer{context.now, {}}) {}

  // A peer that speaks of an epoch says that it has reached it.
  void heard(ReplicaId peer, Epoch epoch) {
    peers_[raw(peer)].heard = context_.now;
    peers_[raw(peer)].epoch = std::max(peers_[raw(peer)].epoch, epoch);
  }
  [[nodiscard]] Duration silence(ReplicaId peer) const {
    return context_.now - peers_[raw(peer)].heard;
  }

  void on_heartbeat(ReplicaId peer, Heartbeat heartbeat) {
    if (heartbeat.committed.size() != peers_.size()) return context_.reject(Reject::malformed);
    if (heartbeat.nonce && heartbeat.nonce != nonce(peer)) {
      context_.note(EventKind::peer_forgot, {heartbeat.epoch, peer, {}});
    }
    Peer& known = peers_[raw(peer)];
    if (heartbeat.mark && (!known.mark || heartbeat.mark->end > known.mark->end))
      known.mark = heartbeat.mark;
    known.heartbeat = std::move(heartbeat);
    known.reported = context_.now;
  }

  // An offer lapses with its connection, because the peer may come back with an older program.
  void on_disconnected(ReplicaId peer) { peers_[raw(peer)].heartbeat.offer.reset(); }
  [[nodiscard]] Versions offer(ReplicaId peer) const {
    const Peer& known = peers_[raw(peer)];
    if (context_.now - known.reported > context_.members.progress_timeout() / 2) return {};
    return known.heartbeat.offer.value_or(Versions{});
  }

  [[nodiscard]] const std::optional<JournalMark>& mark(ReplicaId peer) const {
    return peers_[raw(peer)].mark;
  }

  [[nodiscard]] bool has_reported(ReplicaId peer) const {
    return !peers_[raw(peer)].heartbeat.committed.empty();
  }
  [[nodiscard]] Epoch epoch(ReplicaId peer) const { return peers_[raw(peer)].epoch; }

  [[nodiscard]] const std::optional<Nonce>& nonce(ReplicaId peer) const {
    return peers_[raw(peer)].heartbeat.nonce;
  }

  [[nodiscard]] std::vector<QuotedNonce> nonces() const {
    std::vector<QuotedNonce> all;
    for (const ReplicaId peer : context_.members.ids()) {
      if (const std::optional<Nonce>& announced = nonce(peer)) all.push_back({peer, *announced});
    }
    return all;
  }

  [[nodiscard]] bool keeps(ReplicaId peer, Epoch epoch) const {
    return peers_[raw(peer)].heartbeat.base <= epoch;
  }

  // Whatever an epoch needs was on the disks of f+1 correct replicas. So it can be had until this
  // many have dropped it, and then they have the state to vouch for.
  [[nodiscard]] bool may_have_lost(Epoch epoch) const {
    const auto dropped = [&](const Peer& peer) { return peer.heartbeat.base > epoch; };
    return std::count_if(peers_.begin(), peers_.end(), dropped) >= context_.members.weak_quorum();
  }

  // The most of some measure that f+1 peers claim, so that a correct one has at least that.
  template <class Measure>
  [[nodiscard]] std::uint64_t vouched(Measure measure) const {
    std::vector<std::uint64_t> claims;
    for (const ReplicaId peer : context_.members.ids()) claims.push_back(raw(measure(peer)));
    std::ranges::sort(claims, std::greater());
    return claims[context_.members.weak_quorum() - 1];
  }

  // The next peer after `previous`, in a circle, among those that look best: peers that are not
  // silent, and of those the ones that `preferred` accepts.
  template <class Predicate>
  [[nodiscard]] ReplicaId next(ReplicaId previous, Predicate preferred) const {
    const auto promise = [&](ReplicaId peer) {
      if (peer == context_.self) return -1;
      if (silence(peer) > context_.members.progress_timeout() / 2) return 0;
      return preferred(peer) ? 2 : 1;
    };
    ReplicaId best = context_.self;
    for (std::uint32_t step = 1; step <= context_.members.size(); ++step) {
      const ReplicaId peer{(raw(previous) + step) % context_.members.size()};
      if (promise(peer) > promise(best)) best = peer;
    }
    return best;
  }

  // How far `peer` says that it has got in a lane. A leader counts what it has proposed.
  [[nodiscard]] SlotIndex reached(ReplicaId peer, Epoch epoch, ReplicaId leader) const {
    const Heartbeat& heartbeat = peers_[raw(peer)].heartbeat;
    if (heartbeat.epoch != epoch || peer == context_.self) return SlotIndex{0};
    return peer == leader ? heartbeat.proposed : heartbeat.committed[raw(leader)];
  }
  // What a peer says it has committed in a lane, and the most that any does.
  [[nodiscard]] SlotIndex committed(ReplicaId peer, Epoch epoch, ReplicaId leader) const {
    const Heartbeat& heartbeat = peers_[raw(peer)].heartbeat;
    return heartbeat.epoch == epoch ? heartbeat.committed[raw(leader)] : SlotIndex{0};
  }
  [[nodiscard]] SlotIndex committed_max(Epoch epoch, ReplicaId leader) const {
    SlotIndex most{};
    for (const ReplicaId peer : context_.members.ids())
      most = std::max(most, committed(peer, epoch, leader));
    return most;
  }

 private:
  struct Peer {
    Instant heard;
    Heartbeat heartbeat;
    Epoch epoch{};
    std::optional<JournalMark> mark;  // The highest.
    Instant reported;                 // When `progress` came.
  };

  Context& context_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
