#include "protocol/repair.h"

#include <algorithm>

namespace fnf {

Repair::Repair(Context& context, const Peers& peers, Lane& lane)
    : context_(context), peers_(peers), lane_(lane), moved_(context.now), donor_(context.self) {}

SlotIndex Repair::reached(ReplicaId peer) const {
  return peers_.reached(peer, lane_.slot({}).epoch, leader());
}

bool Repair::has_more(ReplicaId peer) const {
  return peer != context_.self && reached(peer) > lane_.committed();
}

bool Repair::outstanding() const {
  if (lane_.highest() > lane_.committed() || lane_.awaits_checkpoint()) return true;
  for (std::uint32_t peer = 0; peer < context_.members.size(); ++peer) {
    if (has_more(ReplicaId{peer})) return true;
  }
  return false;
}

// Backs off, so that a cluster that is merely slow is not made slower.
Duration Repair::patience() const {
  return context_.members.progress_timeout() / (stalls_ < 4 ? 10 : 4);
}

void Repair::on_tick() {
  if (lane_.committed() != committed_ || !outstanding()) {
    committed_ = lane_.committed();
    moved_ = context_.now;
    stalls_ = 0;
  } else if (context_.now - moved_ >= patience()) {
    on_stall();
  }
  // A catch-up goes on for as long as the donor stays well ahead.
  if (lane_.committed() < goal_ && reached(donor_) > lane_.committed() + lane_.window()) {
    goal_ = std::max(goal_, reached(donor_));
  }
}

void Repair::on_stall() {
  context_.note(EventKind::lane_stalled, lane_.slot(lane_.committed() + 1));
  moved_ = context_.now;
  ++stalls_;
  lane_.vote_again();
  choose_donor();
  goal_ = std::max(lane_.highest(), reached(donor_));
  batches_asked_.clear();
  ask_for_certificates(donor_);
  // Only the leader is sure to have a certificate that was lost on its way to everyone.
  if (leader() != donor_ && leader() != context_.self) ask_for_certificates(leader());
}

// The next peer, in a circle, of the most promising kind there is.
void Repair::choose_donor() {
  const std::uint32_t size = context_.members.size();
  const auto promise = [&](ReplicaId peer) {
    if (peer == context_.self) return -1;
    if (peers_.silence(peer) > context_.members.progress_timeout() / 2) return 0;
    // Claims can be false or stale, so they count only until each claimant has had its turn.
    return has_more(peer) && stalls_ <= size ? 2 : 1;
  };
  ReplicaId best = context_.self;
  for (std::uint32_t step = 1; step <= size; ++step) {
    const ReplicaId peer{(raw(donor_) + step) % size};
    if (promise(peer) > promise(best)) best = peer;
  }
  donor_ = best;
}

void Repair::advance() {
  if (lane_.committed() >= goal_) return;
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
  const SlotIndex last = lane_.committed() + lane_.window();
  for (SlotIndex index = lane_.committed() + 1; index <= last; ++index) {
    if (batches_asked_.size() == kBatchesAskedMax) return;
    if (lane_.has_batch(index)) continue;
    // Without a certificate to check it against, only the leader's own copy will do.
    const bool certified = lane_.certified(index) && index <= goal_;
    const bool proposed = !lane_.certified(index) && leader() != context_.self &&
                          index > lane_.low_watermark() &&
                          index <= std::min(goal_, reached(leader()));
    if ((certified || proposed) && batches_asked_.insert(index).second) {
      context_.send(certified ? donor_ : leader(), FetchBatch{lane_.slot(index)});
    }
  }
}

}  // namespace fnf
