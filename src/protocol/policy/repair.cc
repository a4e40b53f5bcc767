#include "protocol/policy/repair.h"

#include <algorithm>

namespace fnf {

Repair::Repair(Context& context, const Peers& peers, Lane& lane)
    : context_(context),
      peers_(peers),
      lane_(lane),
      moved_(context.now),
      slot_began_(context.now),
      donor_(context.self) {}

SlotIndex Repair::reached(ReplicaId peer) const {
  return peers_.reached(peer, lane_.slot({}).epoch, leader());
}

bool Repair::has_more(ReplicaId peer) const {
  const Epoch epoch = lane_.slot({}).epoch;
  return reached(peer) > lane_.committed() ||
         (peers_.epoch(peer) > epoch && peers_.keeps(peer, epoch));
}

bool Repair::outstanding() const {
  if (lane_.highest() > lane_.committed() || lane_.awaits_checkpoint()) return true;
  if (lane_.closed()) return false;
  for (std::uint32_t peer = 0; peer < context_.members.size(); ++peer) {
    if (reached(ReplicaId{peer}) > lane_.committed()) return true;
  }
  return false;
}

// Of the two that a slot takes before its commit: its batch, and a certificate.
unsigned Repair::steps() const {
  const SlotIndex next = lane_.committed() + 1;
  return (lane_.has_batch(next) ? 1 : 0) + (lane_.certified(next) != nullptr ? 1 : 0);
}

// Backs off, so that a cluster that is merely slow is not made slower.
Duration Repair::retry_timeout() const {
  const Duration timeout = context_.members.progress_timeout();
  if (stalls_ >= 4) return timeout / 4;
  // A lane that others have got further with is not merely slow.
  const Epoch epoch = lane_.slot({}).epoch;
  const auto committed = [&](ReplicaId peer) { return peers_.committed(peer, epoch, leader()); };
  const bool behind = peers_.committed_max(epoch, leader()) > lane_.committed();
  if (lane_.closed() || (stalls_ > 0 && peers_.vouched(committed) > raw(lane_.committed())))
    return timeout / 10;
  // Between two certificates lie several queues like our own.
  Duration usual = kQueuesPerPhase * context_.signing_delay.at(context_.now);
  if (!behind && stalls_ == 0) usual = std::max(usual, 2 * std::ranges::min(slot_times_));
  return std::clamp(usual, timeout / 10, timeout / 4);
}

void Repair::on_tick() {
  const std::optional<unsigned> steps_before = steps_;
  steps_ = outstanding() ? std::optional(steps()) : std::nullopt;
  if (lane_.committed() != committed_ || !steps_) {
    if (lane_.committed() != committed_) slot_times_ = {slot_times_[1], context_.now - slot_began_};
    committed_ = lane_.committed();
    moved_ = slot_began_ = context_.now;
    stalls_ = 0;
  } else if (stalls_ == 0 && steps_before && steps_ > steps_before) {
    moved_ = context_.now;
  } else if (context_.now - moved_ >= retry_timeout()) {
    on_stall();
  }
  check_lag();
}

// A leader that feeds us slowly never lets the lane stall. One peer's word is enough, since it may
// be the only one that was fed, and a false claim costs only a fetch.
void Repair::check_lag() {
  if (context_.now - looked_ < context_.members.progress_timeout() / 10) return;
  // Changing the donor each time also leaves behind one that serves us slowly.
  if (lane_.committed() < horizon_ && stalls_ == 0) start_catch_up();
  looked_ = context_.now;
  horizon_ =
      lane_.closed() ? lane_.highest() : peers_.committed_max(lane_.slot({}).epoch, leader());
}

void Repair::on_stall() {
  context_.note(EventKind::lane_stalled, lane_.slot(lane_.committed() + 1));
  moved_ = context_.now;
  ++stalls_;
  lane_.vote_again();
  start_catch_up();
  // Only the leader is sure to have a certificate that was lost on its way to everyone.
  if (leader() != donor_ && leader() != context_.self) ask_for_certificates(leader());
}

void Repair::start_catch_up() {
  // Claims can be false or stale, so they count only until each claimant has had its turn.
  const bool trust_claims = stalls_ <= context_.members.size();
  donor_ = peers_.next(donor_, [&](ReplicaId peer) { return trust_claims && has_more(peer); });
  goal_ = std::max({lane_.highest(), reached(donor_), reached(leader())});
  batches_asked_.clear();
  ask_for_certificates(donor_);
}

// Execution waits for this lane, so we ask at once, and first where the batches came from.
void Repair::hurry() {
  if (lane_.finished()) return;
  moved_ = context_.now;
  stalls_ = 0;
  donor_ = peers_.next(donor_, [&](ReplicaId peer) {
    return peer == leader() && peers_.keeps(peer, lane_.slot({}).epoch);
  });
  goal_ = horizon_ = lane_.highest();
  looked_ = context_.now;
  certificates_asked_ = {};
  batches_asked_.clear();
}

void Repair::advance() {
  if (lane_.committed() >= goal_ || lane_.finished()) return;
  if (certificates_asked_ < goal_ && certificates_asked_ <= lane_.committed()) {
    ask_for_certificates(donor_);
  }
  ask_for_batches();
}

void Repair::ask_for_certificates(ReplicaId peer) {
  certificates_asked_ = lane_.committed() + lane_.window();
  context_.send(peer, FetchCertificates{lane_.slot(lane_.committed() + 1), certificates_asked_});
}

void Repair::ask_for_batches() {
  std::erase_if(batches_asked_, [&](SlotIndex index) { return lane_.has_batch(index); });
  const SlotIndex last = std::min(goal_, lane_.committed() + lane_.window());
  for (SlotIndex index = lane_.committed() + 1; index <= last; ++index) {
    if (batches_asked_.size() == kBatchesAskedMax) return;
    if (lane_.has_batch(index)) continue;
    // Without a certificate to check it against, only the leader's own copy will do.
    const bool certified = lane_.certified(index) != nullptr;
    const bool proposed =
        !lane_.closed() && index > lane_.low_watermark() && index <= reached(leader());
    if ((certified || proposed) && batches_asked_.insert(index).second) {
      context_.send(certified ? donor_ : leader(), FetchBatch{lane_.slot(index)});
    }
  }
}

}  // namespace fnf
