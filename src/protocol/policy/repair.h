#pragma once

#include <array>
#include <optional>
#include <set>

#include "protocol/ordering/lane.h"
#include "protocol/sync/peers.h"

namespace fnf {

// Makes up for lost and withheld messages in one lane (rule R1). When the lane has stood still
// although there is more to come, it repeats our votes. Then, or when the lane lags behind our
// peers', it fetches from one peer after another.
class Repair {
 public:
  Repair(Context& context, const Peers& peers, Lane& lane);

  void on_tick();
  // Starts to fetch what a closed lane lacks, without waiting for a stall.
  void hurry();
  // Keeps a catch-up going, at the pace of the donor's answers.
  void advance();

 private:
  static constexpr std::size_t kBatchesAskedMax = 4;
  static constexpr int kQueuesPerPhase = 4;

  [[nodiscard]] ReplicaId leader() const { return lane_.slot({}).leader; }
  [[nodiscard]] SlotIndex reached(ReplicaId peer) const;
  [[nodiscard]] bool has_more(ReplicaId peer) const;
  [[nodiscard]] bool outstanding() const;
  [[nodiscard]] unsigned steps() const;
  [[nodiscard]] Duration retry_timeout() const;
  void on_stall();
  void check_lag();
  void start_catch_up();
  void ask_for_certificates(ReplicaId peer);
  void ask_for_batches();

  Context& context_;
  const Peers& peers_;
  Lane& lane_;

  SlotIndex committed_{};  // As of `moved_`.
  Instant moved_;          // When the lane last advanced, had nothing outstanding, or stalled.
  unsigned stalls_ = 0;    // In a row.
  std::optional<unsigned> steps_;  // At the last tick, if anything was outstanding.
  Instant slot_began_;
  std::array<Duration, 2> slot_times_{};  // Of the last two, to within a tick.

  SlotIndex horizon_{};  // How far the lane was said to go at `looked_`.
  Instant looked_;

  ReplicaId donor_;
  SlotIndex goal_{};  // A catch-up is under way while the lane is short of this.
  SlotIndex certificates_asked_{};
  std::set<SlotIndex> batches_asked_;
};

}  // namespace fnf
