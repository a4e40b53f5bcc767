#include "transfer/snapshot_fetcher.h"

#include <algorithm>

namespace fnf {

namespace {

constexpr unsigned kTicksPerQuery = in_ticks(&Timeouts::snapshot_query);
constexpr unsigned kTicksForAnswers = in_ticks(&Timeouts::snapshot_answers);

}  // namespace

void SnapshotFetcher::seek(Epoch epoch) {
  sought_ = epoch;
  ticks_ = 0;
  offers_.clear();
  download_.reset();
  outbox_.note(EventKind::snapshot_sought, epoch, outbox_.self);
}

void SnapshotFetcher::stop() {
  sought_.reset();
  timeout_ticks_ = kFirstTimeoutTicks;
  download_.reset();
}

void SnapshotFetcher::on_tick(const Upkeep& upkeep) {
  if (sought_ && (upkeep.executed >= *sought_ || (!upkeep.needs_snapshot && !download_))) stop();
  if (!sought_ && !upkeep.needs_snapshot) return;

  if (!sought_) {
    seek(upkeep.epoch);
  } else if (download_) {
    tick_download(upkeep.epoch);
  } else {
    tick_search(upkeep.epoch);
  }
  if (ticks_++ % kTicksPerQuery == 0) outbox_.broadcast({*sought_, FetchOffer{}});
}

bool SnapshotFetcher::enough_peers_offer() const {
  const auto willing = [](const auto& entry) { return entry.second.kind != Offer::Kind::none; };
  return std::count_if(offers_.begin(), offers_.end(), willing) >= outbox_.members.weak_quorum();
}

// Peers that have restarted hold no snapshot. Asking for the next epoch's snapshot makes them end
// the current epoch, and so take one.
void SnapshotFetcher::tick_search(Epoch current) {
  if (*sought_ > current) return;
  if (ticks_ >= timeout_ticks_) {
    // A faulty peer may claim for ever to be preparing, so we move on. But a correct peer also
    // needs long to hash a large state, so the timeout doubles.
    timeout_ticks_ *= 2;
  } else if (ticks_ < kTicksForAnswers || enough_peers_offer()) {
    return;
  }
  seek(std::max(current, *sought_ + 1));
}

void SnapshotFetcher::tick_download(Epoch current) {
  if (download_->finished()) return;
  download_->on_tick();
  if (download_->stuck()) {
    outbox_.note(EventKind::transfer_abandoned, *sought_, outbox_.self);
    seek(std::max(current, *sought_ + 1));
  } else if (ticks_ % kTicksPerTimeout == 0) {
    outbox_.note(
        EventKind::transfer_advanced, *sought_, outbox_.self,
        100 * download_->received_bytes() / std::max<std::uint64_t>(download_->total_bytes(), 1));
  }
}

void SnapshotFetcher::on_offer(ReplicaId from, Epoch epoch, const Offer& offer) {
  if (epoch != sought_) return;
  if (download_) return download_->on_offer(from, offer);
  offers_[from] = offer;
  const auto matches = [&](const auto& entry) { return entry.second == offer; };
  if (offer.kind != Offer::Kind::ready ||
      std::count_if(offers_.begin(), offers_.end(), matches) < outbox_.members.weak_quorum()) {
    return;
  }
  download_.emplace(outbox_, epoch, offer, store_.begin_replacement());
  for (const auto& [peer, offered] : offers_) download_->on_offer(peer, offered);
}

void SnapshotFetcher::on_chunk(ReplicaId from, Epoch epoch, Chunk chunk) {
  if (epoch == sought_ && download_) download_->on_chunk(from, std::move(chunk));
}

std::optional<FetchedState> SnapshotFetcher::take_fetched() {
  if (!sought_ || !download_ || !download_->finished()) return std::nullopt;
  FetchedState fetched{*sought_, download_->take_replacement()};
  if (!fetched.replacement) return std::nullopt;
  return fetched;
}

std::optional<TransferStatus> SnapshotFetcher::status() const {
  if (!sought_) return std::nullopt;
  if (!download_) return TransferStatus{raw(*sought_), 0, 0};
  return TransferStatus{raw(*sought_), download_->received_bytes(), download_->total_bytes()};
}

}  // namespace fnf
