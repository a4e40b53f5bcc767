#include "transfer/snapshot_server.h"

#include "base/costs.h"

namespace fnf {

namespace {

constexpr unsigned kLeaseTicks = in_ticks(&Timeouts::snapshot_lease);
constexpr std::size_t kJobsPerPeerMax = 8;

}  // namespace

void SnapshotServer::begin_lease(ReplicaId peer, Epoch epoch,
                                 std::shared_ptr<SnapshotImage> image) {
  Lease& lease = leases_[raw(peer)];
  lease.epoch = epoch;
  lease.image = std::move(image);
  lease.hashing = false;
  if (jobs_.size(peer) > 0) jobs_.erase_if([peer](const Job& job) { return job.peer == peer; });
  if (lease.image && !lease.image->ready()) jobs_.push(peer, {peer, std::nullopt});
}

void SnapshotServer::add(Epoch epoch, std::shared_ptr<const StateSnapshot> snapshot) {
  latest_epoch_ = epoch;
  latest_ = std::make_shared<SnapshotImage>(std::move(snapshot), outbox_.chunk_bytes);
  for (const ReplicaId peer : outbox_.members.ids()) {
    if (leases_[raw(peer)].epoch == epoch) begin_lease(peer, epoch, latest_);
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
  if (lease.epoch != epoch) begin_lease(from, epoch, find(epoch));
  lease.idle_ticks = 0;
  const bool coming = latest_epoch_ < epoch && epoch <= current_epoch_ + 1;
  const Offer::Kind otherwise = coming ? Offer::Kind::preparing : Offer::Kind::none;
  outbox_.send(from, {epoch, lease.image ? lease.image->offer() : Offer{otherwise, 0, {}}});
}

void SnapshotServer::on_fetch(ReplicaId from, Epoch epoch, const FetchChunk& fetch) {
  const Lease& lease = leases_[raw(from)];
  if (lease.epoch != epoch || !lease.image) return outbox_.reject(Reject::stale_epoch);
  if (jobs_.size(from) == kJobsPerPeerMax) return outbox_.reject(Reject::over_limit);
  jobs_.push(from, {from, fetch.index});
}

void SnapshotServer::on_tick(Epoch current) {
  current_epoch_ = current;
  now_ += cost::kSnapshotTick;
  for (const ReplicaId peer : outbox_.members.ids()) {
    Lease& lease = leases_[raw(peer)];
    if (lease.epoch != Epoch{} && ++lease.idle_ticks > kLeaseTicks) begin_lease(peer, {}, nullptr);
  }
}

// A peer may be served until it has used a whole tick's allowance. It may have a new snapshot
// hashed only when it has paid for the last one.
bool SnapshotServer::within_limits(const Lease& lease) const {
  if (lease.image->ready())
    return lease.served.allows(now_, cost::kSnapshotTick - cost::kServedByte);
  return lease.hashing || lease.hashed.allows(now_, Duration());
}

bool SnapshotServer::work() {
  const std::optional<ReplicaId> peer =
      jobs_.next([this](ReplicaId id) { return within_limits(leases_[raw(id)]); });
  if (!peer) return false;
  const Job job = jobs_.pop(*peer);
  Lease& lease = leases_[raw(*peer)];
  if (!lease.image->ready()) {
    hash(lease);
    jobs_.push(*peer, job);
  } else if (job.chunk) {
    serve(*peer, lease, *job.chunk);
  }
  return true;
}

void SnapshotServer::hash(Lease& lease) {
  std::size_t bytes_read = 0;
  lease.hashing = true;
  lease.image->prepare(bytes_read);
  lease.hashed.charge(now_, cost::kSnapshotHashedByte * static_cast<std::int64_t>(bytes_read));
  if (!lease.image->ready()) return;
  for (const ReplicaId peer : outbox_.members.ids()) {
    if (leases_[raw(peer)].image == lease.image)
      outbox_.send(peer, {lease.epoch, lease.image->offer()});
  }
}

void SnapshotServer::serve(ReplicaId to, Lease& lease, std::uint64_t index) {
  std::size_t bytes_read = 0;
  std::optional<Chunk> chunk = lease.image->chunk(index, bytes_read);
  lease.served.charge(now_, cost::kServedByte * static_cast<std::int64_t>(bytes_read));
  if (!chunk) return outbox_.reject(Reject::malformed);
  outbox_.send(to, {lease.epoch, std::move(*chunk)});
}

}  // namespace fnf
