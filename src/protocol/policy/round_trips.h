#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "protocol/messages/lane_messages.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Measures the round trip to each peer by the heartbeats, to tell whether the network's delay is
// what a slot mostly waits for (rule L8), and which peers are far (J3). The replicas' clocks need
// not agree.
class RoundTrips {
 public:
  RoundTrips(const Membership& members, ReplicaId self)
      : members_(members), self_(self), peers_(members.size()) {}

  // `idle` says that no slot is under way, so that the links' queues are probably empty.
  void on_heartbeat(Instant now, ReplicaId from, const Heartbeat& heartbeat, bool idle) {
    if (heartbeat.clocks.size() != peers_.size()) return;
    Peer& peer = peers_[raw(from)];
    peer.offset = heartbeat.clocks[raw(from)] - reading(now);
    // An echo from before our restart can give any figure, so we skip the impossible ones.
    const std::uint64_t echo = heartbeat.clocks[raw(self_)];
    if (echo == 0 || echo > reading(now)) return;
    peer.samples.push_back(reading(now) - echo);
    if (peer.samples.size() > kSamplesMax) peer.samples.pop_front();
    const std::uint64_t least = std::ranges::min(peer.samples);
    // A single idle moment proves little: there is one at the start of every epoch.
    peer.distance = std::exchange(peer.idle, idle) && idle ? least : std::min(peer.distance, least);
  }

  // The field Heartbeat::clocks, for a heartbeat that leaves now.
  [[nodiscard]] std::vector<std::uint64_t> clocks(Instant now) const {
    std::vector<std::uint64_t> clocks;
    clocks.reserve(peers_.size());
    for (const Peer& peer : peers_) clocks.push_back(peer.offset ? reading(now) + *peer.offset : 0);
    clocks[raw(self_)] = reading(now);
    return clocks;
  }

  // The round trip to a peer while its link has no queue, once we have enough samples.
  [[nodiscard]] std::optional<Duration> distance(ReplicaId id) const {
    const Peer& peer = peers_[raw(id)];
    if (peer.samples.size() < kSamplesMax) return std::nullopt;
    const auto longest = std::chrono::floor<std::chrono::microseconds>(members_.progress_timeout());
    return std::chrono::microseconds(std::min<std::uint64_t>(peer.distance, longest.count()));
  }

  // Whether every quorum with us in it has a far peer. Faulty peers are too few to bring this
  // about.
  [[nodiscard]] bool delay_dominates() const {
    return std::ranges::count_if(peers_, is_far) > members_.size() - members_.quorum();
  }

 private:
  static constexpr std::size_t kSamplesMax = 8;
  // A shorter round trip is not worth the extra messages.
  static constexpr std::uint64_t kFarMicroseconds = 2000;

  struct Peer {
    std::optional<std::uint64_t> offset;  // From our clock to its, as its last heartbeat came.
    std::deque<std::uint64_t> samples;
    // The shortest round trip since we were last idle. Under load it can only fall, because a
    // longer one may be due to a queue.
    std::uint64_t distance = UINT64_MAX;
    bool idle = false;  // At its last heartbeat.
  };

  static std::uint64_t reading(Instant now) {
    return std::chrono::floor<std::chrono::microseconds>(now.time_since_epoch()).count();
  }

  // Busy processors and full links also make round trips long, but then most are much longer than
  // the shortest.
  static bool is_far(const Peer& peer) {
    const auto alike = [&](std::uint64_t sample) {
      return sample - peer.distance <= peer.distance / 4;
    };
    return peer.samples.size() >= 2 && peer.distance >= kFarMicroseconds &&
           2 * std::ranges::count_if(peer.samples, alike) > std::ssize(peer.samples);
  }

  const Membership& members_;
  const ReplicaId self_;
  std::vector<Peer> peers_;
};

}  // namespace fnf
