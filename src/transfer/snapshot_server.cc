#include "transfer/snapshot_server.h"

#include <algorithm>

namespace fnf {

namespace {

constexpr unsigned kLeaseTicks = in_ticks(&Timeouts::snapshot_lease);
constexpr std::size_t kAskedMax = 8;
constexpr std::size_t kServedBytesPerTickMax = 16 * kMiB;
// On the default timeout, a peer that asks for one snapshot after another gets about a fifth of a
// core.
constexpr std::size_t kHashedBytesPerTickMax = 8 * kMiB;

}  // namespace

void SnapshotServer::Lease::begin(Epoch sought, std::shared_ptr<SnapshotImage> kept) {
  epoch = sought;
  image = std::move(kept);
  may_prepare = false;
  asked.clear();
}

void SnapshotServer::add(Epoch epoch, std::shared_ptr<const StateSnapshot> snapshot) {
  latest_epoch_ = epoch;
  latest_ = std::make_shared<SnapshotImage>(std::move(snapshot), outbox_.chunk_bytes);
  for (Lease& lease : leases_) {
    if (lease.epoch == epoch) lease.image = latest_;
  }
}

std::shared_ptr<SnapshotImage> SnapshotServer::find(Epoch epoch) const {
  for (const Lease& lease : leases_) {
    if (lease.epoch == epoch && lease.image) return lease.image;
  }
  return epoch == latest_epoch_ ? latest_ : nullptr;
}

void SnapshotServer::on_fetch(ReplicaId from, Epoch epoch, const FetchOffer& /*fetch*/) {
  Lease& lease = leases_[raw(from)];
  if (lease.epoch != epoch) lease.begin(epoch, find(epoch));
  lease.idle_ticks = 0;
  const bool coming = latest_epoch_ < epoch && epoch <= current_epoch_ + 1;
  const Offer::Kind otherwise = coming ? Offer::Kind::preparing : Offer::Kind::none;
  outbox_.send(from, {epoch, lease.image ? lease.image->offer() : Offer{otherwise, 0, {}}});
}

void SnapshotServer::on_fetch(ReplicaId from, Epoch epoch, const FetchChunk& fetch) {
  Lease& lease = leases_[raw(from)];
  if (lease.epoch != epoch || !lease.image) return outbox_.reject(Reject::stale_epoch);
  if (lease.asked.size() == kAskedMax) return outbox_.reject(Reject::over_limit);
  lease.asked.push_back(fetch.index);
}

void SnapshotServer::on_tick(Epoch current) {
  current_epoch_ = current;
  for (Lease& lease : leases_) {
    lease.served_bytes -= std::min(lease.served_bytes, kServedBytesPerTickMax);
    lease.hashed_bytes -= std::min(lease.hashed_bytes, kHashedBytesPerTickMax);
    if (lease.epoch != Epoch{} && ++lease.idle_ticks > kLeaseTicks) lease.begin({}, nullptr);
  }
}

bool SnapshotServer::work() {
  bool busy = false;
  for (const ReplicaId peer : outbox_.members.ids()) {
    Lease& lease = leases_[raw(peer)];
    if (lease.image) busy = (lease.image->ready() ? serve(peer, lease) : prepare(lease)) || busy;
  }
  return busy;
}

bool SnapshotServer::prepare(Lease& lease) {
  lease.may_prepare = lease.may_prepare || lease.hashed_bytes == 0;
  if (!lease.may_prepare) return false;
  lease.image->prepare(lease.hashed_bytes);
  if (!lease.image->ready()) return true;
  for (const ReplicaId peer : outbox_.members.ids()) {
    if (leases_[raw(peer)].image == lease.image)
      outbox_.send(peer, {lease.epoch, lease.image->offer()});
  }
  return true;
}

bool SnapshotServer::serve(ReplicaId to, Lease& lease) {
  if (lease.asked.empty() || lease.served_bytes >= kServedBytesPerTickMax) return false;
  std::optional<Chunk> chunk = lease.image->chunk(lease.asked.front(), lease.served_bytes);
  lease.asked.pop_front();
  if (chunk) {
    outbox_.send(to, {lease.epoch, std::move(*chunk)});
  } else {
    outbox_.reject(Reject::malformed);
  }
  return true;
}

}  // namespace fnf
