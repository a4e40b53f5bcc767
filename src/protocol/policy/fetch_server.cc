#include "protocol/policy/fetch_server.h"

#include <algorithm>

#include "base/costs.h"
#include "protocol/messages/wire.h"

namespace fnf {

// Encoding a small certificate costs more than sending it, so each counts as at least 256 bytes.
Duration FetchServer::cost_of_certificates(std::size_t count) const {
  const std::size_t bytes = certificate_bytes_max(core_.members.settings, core_.members.size());
  return cost::kServedByte * static_cast<std::int64_t>(count * std::max<std::size_t>(256, bytes));
}

const Lane* FetchServer::find_lane(ReplicaId to, const Slot& slot) {
  const Lane* lane = core_.find_lane(slot);
  if (lane == nullptr) ask_.reject(core_.why_no_lane(slot), to);
  return lane;
}

// Each peer pays the cost once for every peer that is asking, which divides the rate among them.
void FetchServer::charge(Instant now, ReplicaId to, Duration cost) {
  const auto asking = [&](const TokenBucket& limit) {
    return &limit == &limits_[raw(to)] || !limit.allows(now, {});
  };
  limits_[raw(to)].charge(now, cost * std::ranges::count_if(limits_, asking));
}

bool FetchServer::allow(Instant now, ReplicaId to) {
  constexpr Duration kBurst = std::chrono::milliseconds(200);  // About 32 MB.
  if (!limits_[raw(to)].allows(now, kBurst)) {
    ask_.reject(Reject::over_limit, to);
    return false;
  }
  charge(now, to, cost::kAnswer);
  return true;
}

void FetchServer::serve(Instant now, ReplicaId to, const FetchCertificates& fetch) {
  const Lane* lane = find_lane(to, fetch.first);
  if (lane == nullptr) return;
  const SlotIndex first = fetch.first.index;
  if (fetch.last < first || raw(fetch.last) - raw(first) >= lane->window())
    return ask_.reject(Reject::malformed, to);
  if (!allow(now, to)) return;
  ask_.send_checkpoint(to, fetch.first);
  const SlotIndex last = std::min(fetch.last, lane->highest());
  for (SlotIndex index = first; index <= last && allow(now, to); ++index)
    ask_.send_certificate(to, lane->slot(index));
}

void FetchServer::serve(Instant now, ReplicaId to, const FetchBatch& fetch) {
  if (find_lane(to, fetch.slot) == nullptr || !allow(now, to)) return;
  charge(now, to, cost::kServedByte * static_cast<std::int64_t>(ask_.send_batch(to, fetch.slot)));
}

void FetchServer::serve(Instant now, ReplicaId to, const FetchEpochChange& fetch) {
  if (fetch.epoch != core_.epoch()) return ask_.reject(Reject::stale_epoch, to);
  if (allow(now, to)) charge(now, to, cost_of_certificates(ask_.send_epoch_change(to, fetch)));
}

void FetchServer::serve(Instant now, ReplicaId to, const FetchClosing& fetch) {
  if (!core_.history().closing_record(fetch.epoch) || !allow(now, to)) return;
  charge(now, to,
         cost_of_certificates(core_.members.size() * core_.members.settings.checkpoint_slots));
  ask_.send_closing(to, fetch.epoch);
}

}  // namespace fnf
