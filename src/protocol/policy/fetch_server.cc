#include "protocol/policy/fetch_server.h"

#include <algorithm>

#include "protocol/messages/wire.h"

namespace fnf {

namespace {

using namespace std::chrono_literals;

// About 160 MB a second, and 32 MB at once.
constexpr Duration kDonationPerByte = 6ns;
constexpr Duration kAheadMax = 200ms;
// Every answer costs a message, and perhaps a read from disk, however small it is.
constexpr std::size_t kAnswerBytesMin = 48 * kKiB;
// Encoding a small certificate costs more than sending it.
constexpr std::size_t kCertificateBytesMin = 256;

}  // namespace

std::size_t FetchServer::bytes_per_certificate() const {
  return std::max(kCertificateBytesMin,
                  certificate_bytes_max(context_.members.settings, context_.members.size()));
}

void FetchServer::charge(ReplicaId to, std::size_t bytes) {
  const auto asking = [&](const TokenBucket& limit) {
    return &limit == &limits_[raw(to)] || !limit.allows(context_.now, {});
  };
  const std::int64_t sharers = std::count_if(limits_.begin(), limits_.end(), asking);
  limits_[raw(to)].charge(context_.now,
                          kDonationPerByte * static_cast<std::int64_t>(bytes) * sharers);
}

bool FetchServer::allow(ReplicaId to) {
  if (!limits_[raw(to)].allows(context_.now, kAheadMax)) {
    context_.reject(Reject::over_limit);
    return false;
  }
  charge(to, kAnswerBytesMin);
  return true;
}

void FetchServer::serve(ReplicaId to, const Lane& lane, const FetchCertificates& fetch) {
  const SlotIndex first = fetch.first.index;
  if (fetch.last < first || raw(fetch.last) - raw(first) >= lane.window()) {
    return context_.reject(Reject::malformed);
  }
  if (!allow(to)) return;
  lane.serve_checkpoint(to);
  const SlotIndex last = std::min(fetch.last, lane.highest());
  for (SlotIndex index = first; index <= last && allow(to); ++index) {
    lane.serve_certificate(to, index);
  }
}

void FetchServer::serve(ReplicaId to, const Lane& lane, const FetchBatch& fetch) {
  if (allow(to)) charge(to, lane.serve_batch(to, fetch.slot.index));
}

void FetchServer::serve(ReplicaId to, const EpochChangeSet& epoch_changes,
                        const FetchEpochChange& fetch) {
  if (allow(to)) charge(to, epoch_changes.serve(to, fetch) * bytes_per_certificate());
}

void FetchServer::serve_closing(ReplicaId to, RecordId record) {
  if (!context_.durable(record) || !allow(to)) return;
  const Membership& members = context_.members;
  charge(to, members.size() * members.settings.checkpoint_slots * bytes_per_certificate());
  context_.out.record_sends.push_back({to, record});
}

}  // namespace fnf
