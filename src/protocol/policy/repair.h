#pragma once

#include <array>
#include <optional>
#include <set>

#include "protocol/core/requests.h"
#include "protocol/policy/peer_rate_limiter.h"
#include "protocol/policy/peers.h"

namespace fnf {

// Makes up for lost and withheld messages in one lane (rule R1). If the lane stands still although
// there is more to come, Repair has our votes repeated. Then, and also if the lane lags behind our
// peers' copies, it fetches certificates and batches from one peer after another.
class Repair {
 public:
  Repair(const Core& core, Requests& ask, const Peers& peers, PeerRateLimiter& rate_limiter,
         const Lane& lane, Instant now);

  // `signing_delay` is how long our own votes have lately taken to be signed.
  void on_tick(Instant now, Duration signing_delay);
  // Starts to fetch what a closed lane lacks, without waiting for a stall.
  void hurry(Instant now);
  // Starts to fetch the slots up to `last` from a peer that claims to have them.
  void fetch_from(ReplicaId peer, SlotIndex last);
  // Asks for more as the answers to earlier fetches come in.
  void advance();

 private:
  static constexpr std::size_t kBatchesAskedMax = 4;
  static constexpr int kQueuesPerPhase = 4;

  [[nodiscard]] SlotIndex reached(ReplicaId peer) const {
    return peers_.reached(peer, epoch_, leader_);
  }
  [[nodiscard]] SlotIndex covered() const { return core_.history().find(epoch_)->covered(leader_); }
  [[nodiscard]] bool has_more(ReplicaId peer) const;
  [[nodiscard]] bool outstanding() const;
  [[nodiscard]] unsigned steps() const;
  [[nodiscard]] Duration retry_timeout(Duration signing_delay) const;
  void on_stall(Instant now);
  void check_lag(Instant now);
  void start_fetching(Instant now);
  void ask_for_certificates(ReplicaId peer);
  void ask_for_batches();

  const Core& core_;
  Requests& ask_;
  const Peers& peers_;
  PeerRateLimiter& rate_limiter_;
  const Lane& lane_;
  const Epoch epoch_ = lane_.slot({}).epoch;
  const ReplicaId leader_ = lane_.slot({}).leader;

  SlotIndex committed_{};  // As of `moved_`.
  Instant moved_;          // When the lane last advanced, had nothing outstanding, or stalled.
  unsigned stalls_ = 0;    // In a row.
  std::optional<unsigned> steps_;  // At the last tick, if anything was outstanding.
  Instant slot_began_;
  std::array<Duration, 2> slot_times_{};  // Of the last two slots, to within a tick.

  SlotIndex horizon_{};  // How far the lane was said to go at `looked_`.
  Instant looked_;

  ReplicaId source_;  // The peer that we fetch from.
  SlotIndex goal_{};  // We go on fetching while the lane is short of this.
  SlotIndex certificates_asked_{};
  std::set<SlotIndex> batches_asked_;
};

}  // namespace fnf
