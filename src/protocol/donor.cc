#include "protocol/donor.h"

namespace fnf {

bool Donor::allow(ReplicaId to) {
  if (served_[raw(to)] >= kBytesPerTickMax) {
    context_.reject(Reject::over_limit);
    return false;
  }
  served_[raw(to)] += kAnswerBytesMin;
  return true;
}

void Donor::serve(ReplicaId to, const Lane& lane, const FetchCertificates& fetch) {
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

void Donor::serve(ReplicaId to, const Lane& lane, const FetchBatch& fetch) {
  if (allow(to)) served_[raw(to)] += lane.serve_batch(to, fetch.slot.index);
}

void Donor::serve(ReplicaId to, const Reports& reports, const FetchEpochChange& fetch) {
  if (allow(to)) served_[raw(to)] += reports.serve(to, fetch) * kBytesPerCertificate;
}

void Donor::serve_closing(ReplicaId to, RecordId record) {
  if (!context_.durable(record) || !allow(to)) return;
  const Membership& members = context_.members;
  served_[raw(to)] += members.size() * members.settings.checkpoint_slots * kBytesPerCertificate;
  context_.out.record_sends.push_back({to, record});
}

}  // namespace fnf
