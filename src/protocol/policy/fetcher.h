#pragma once

#include <deque>
#include <map>
#include <set>

#include "base/fading_peak.h"
#include "protocol/policy/repair.h"

namespace fnf {

// Fetches what this replica has missed: the closings of epochs (rule R3) and, through a Repair for
// each lane, certificates and batches (rule R1). It also decides when only a snapshot will do (rule
// G3).
class Fetcher {
 public:
  Fetcher(const Core& core, Requests& ask, const Peers& peers, PeerRateLimiter& rate_limiter)
      : core_(core), ask_(ask), peers_(peers), rate_limiter_(rate_limiter), source_(core.self) {}

  // A peer that has given us one closing is asked for the next too.
  void prefer(ReplicaId source) { source_ = source; }
  void on_signed(Instant now, Duration delay);
  // Asks for more as the answers to earlier fetches come in.
  void advance(Instant now);
  void on_tick(Instant now);

 private:
  static constexpr std::uint64_t kJournalsBehindMax = 4;

  struct EpochRepair {
    std::deque<Repair> lanes;
    bool hurried = false;
    // The last slot under a cut in each lane that we are waiting for, and when we next act on that.
    std::vector<Slot> under_cuts;
    Instant cuts_due;
  };

  EpochRepair& repair_of(Instant now, Epoch epoch);
  [[nodiscard]] bool is_closed(Epoch epoch) const;
  [[nodiscard]] bool needs_snapshot() const;
  void complete(Instant now, Epoch epoch);
  void complete_cuts(Instant now);
  void tick_lanes(Instant now, Epoch epoch);

  const Core& core_;
  Requests& ask_;
  const Peers& peers_;
  PeerRateLimiter& rate_limiter_;
  std::map<Epoch, EpochRepair> repairs_;
  FadingPeak signing_delay_;
  ReplicaId source_;       // The peer that we ask for closings.
  std::set<Epoch> asked_;  // In this tick.
};

}  // namespace fnf
