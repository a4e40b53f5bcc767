#include "protocol/policy/repair.h"

#include <algorithm>

namespace fnf {

Repair::Repair(const Core& core, Requests& ask, const Peers& peers, PeerRateLimiter& rate_limiter,
               const Lane& lane, Instant now)
    : core_(core),
      ask_(ask),
      peers_(peers),
      rate_limiter_(rate_limiter),
      lane_(lane),
      moved_(now),
      slot_began_(now),
      source_(core.self) {}

// Heartbeats do not say who has a slot that is only prepared, so under a cut any peer may.
bool Repair::has_more(ReplicaId peer) const {
  return std::max(reached(peer), covered()) > lane_.committed() ||
         (peers_.epoch(peer) > epoch_ && peers_.keeps(peer, epoch_));
}

bool Repair::outstanding() const {
  if (lane_.highest() > lane_.committed() || lane_.awaits_checkpoint()) return true;
  if (lane_.closed()) return false;
  if (covered() > lane_.committed()) return true;
  for (std::uint32_t peer = 0; peer < core_.members.size(); ++peer) {
    if (reached(ReplicaId{peer}) > lane_.committed()) return true;
  }
  return false;
}

// Counts which of two steps towards its commit the next slot has made: its batch, and a
// certificate.
unsigned Repair::steps() const {
  const SlotIndex next = lane_.committed() + 1;
  return (lane_.has_batch(next) ? 1 : 0) + (lane_.certified(next) != nullptr ? 1 : 0);
}

// The timeout grows with the load, so that repeats do not make a busy cluster slower still.
Duration Repair::retry_timeout(Duration signing_delay) const {
  const Timeouts timeouts = core_.members.timeouts();
  if (stalls_ >= 4) return timeouts.repair_max;
  // If others have got further with the lane, then it is not merely slow: we have missed something.
  const auto committed = [&](ReplicaId peer) { return peers_.committed(peer, epoch_, leader_); };
  const bool behind = peers_.committed_max(epoch_, leader_) > lane_.committed();
  if (lane_.closed() || (stalls_ > 0 && peers_.vouched(committed) > raw(lane_.committed())))
    return timeouts.repair_min;
  // Between two certificates a slot passes through several queues like our own signer's.
  Duration usual = kQueuesPerPhase * signing_delay;
  if (!behind && stalls_ == 0) usual = std::max(usual, 2 * std::ranges::min(slot_times_));
  return std::clamp(usual, timeouts.repair_min, timeouts.repair_max);
}

void Repair::on_tick(Instant now, Duration signing_delay) {
  const std::optional<unsigned> steps_before = steps_;
  steps_ = outstanding() ? std::optional(steps()) : std::nullopt;
  if (lane_.committed() != committed_ || !steps_) {
    if (lane_.committed() != committed_) slot_times_ = {slot_times_[1], now - slot_began_};
    committed_ = lane_.committed();
    moved_ = slot_began_ = now;
    stalls_ = 0;
  } else if (stalls_ == 0 && steps_before && steps_ > steps_before) {
    moved_ = now;
  } else if (now - moved_ >= retry_timeout(signing_delay)) {
    on_stall(now);
  }
  check_lag(now);
}

// A leader that feeds us slowly never lets the lane stall, so we also watch for lag. One peer's
// claim is enough, since it may be the only peer that was fed, and a false claim costs only a
// fetch.
void Repair::check_lag(Instant now) {
  if (now - looked_ < core_.members.timeouts().repair_min) return;
  // This changes the source each time, so a peer that serves us slowly is left behind too.
  if (lane_.committed() < horizon_ && stalls_ == 0) start_fetching(now);
  looked_ = now;
  horizon_ = lane_.closed() ? lane_.highest() : peers_.committed_max(epoch_, leader_);
}

void Repair::on_stall(Instant now) {
  ask_.note(EventKind::lane_stalled, lane_.slot(lane_.committed() + 1));
  moved_ = now;
  ++stalls_;
  ask_.repeat_votes(lane_.slot({}));
  start_fetching(now);
  // Only the leader is sure to have a certificate that was lost on its way to everyone.
  if (leader_ != source_ && leader_ != core_.self) ask_for_certificates(leader_);
}

void Repair::start_fetching(Instant now) {
  // Peers' claims can be false or stale, so they count only until each peer has had its turn.
  const bool trust_claims = stalls_ <= core_.members.size();
  source_ =
      peers_.next(now, source_, [&](ReplicaId peer) { return trust_claims && has_more(peer); });
  goal_ = std::max({lane_.highest(), reached(source_), reached(leader_), covered()});
  batches_asked_.clear();
  ask_for_certificates(source_);
}

// Execution waits for this lane, so we ask at once. We start with its leader, which has every
// batch.
void Repair::hurry(Instant now) {
  moved_ = looked_ = now;
  stalls_ = 0;
  source_ = peers_.next(
      now, source_, [&](ReplicaId peer) { return peer == leader_ && peers_.keeps(peer, epoch_); });
  goal_ = horizon_ = lane_.highest();
  certificates_asked_ = {};
  batches_asked_.clear();
}

void Repair::fetch_from(ReplicaId peer, SlotIndex last) {
  source_ = peer;
  goal_ = std::max(goal_, last);
  batches_asked_.clear();
  ask_for_certificates(source_);
}

void Repair::advance() {
  if (lane_.committed() >= goal_ || lane_.finished()) return;
  if (certificates_asked_ < goal_ && certificates_asked_ <= lane_.committed())
    ask_for_certificates(source_);
  ask_for_batches();
}

void Repair::ask_for_certificates(ReplicaId peer) {
  certificates_asked_ = lane_.committed() + lane_.window();
  ask_.send(peer, FetchCertificates{lane_.slot(lane_.committed() + 1), certificates_asked_});
}

void Repair::ask_for_batches() {
  std::erase_if(batches_asked_, [&](SlotIndex index) { return lane_.has_batch(index); });
  const SlotIndex last = std::min(goal_, lane_.committed() + lane_.window());
  for (SlotIndex index = lane_.committed() + 1; index <= last; ++index) {
    if (batches_asked_.size() == kBatchesAskedMax) return;
    if (lane_.has_batch(index)) continue;
    // Without a certificate to check a batch against, we can take only the leader's own copy.
    const bool certified = lane_.certified(index) != nullptr;
    const bool proposed =
        !lane_.closed() && index > lane_.low_watermark() && index <= reached(leader_);
    if ((!certified && !proposed) || !batches_asked_.insert(index).second) continue;
    const ReplicaId peer = certified ? source_ : leader_;
    rate_limiter_.prepay(peer);
    ask_.send(peer, FetchBatch{lane_.slot(index)});
  }
}

}  // namespace fnf
