#include "protocol/messages/digests.h"

#include "base/codec.h"
#include "crypto/merkle.h"

namespace fnf {

Digest digest_of(const EpochChange& change) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.u64(raw(change.epoch)).u32(raw(change.sender)).u64(change.certificates.size());
  for (const Certificate& certificate : change.certificates) {
    out.u8(raw(certificate.phase)).bytes(header_bytes(certificate.header));
    out.sized(certificate.signature);
  }
  for (const auto* replicas : {&change.accused, &change.heard}) {
    out.u64(replicas->size());
    for (const ReplicaId replica : *replicas) out.u32(raw(replica));
  }
  out.u64(change.nonces.size());
  for (const auto& [replica, nonce] : change.nonces) out.u32(raw(replica)).bytes(view(nonce));
  if (change.key_change) out.bytes(encode(*change.key_change));
  return sha256(bytes);
}

Digest digest_of(const RoundChange& change) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.u64(raw(change.epoch)).u64(change.round).u32(raw(change.sender));
  if (change.lock) out.bytes(header_bytes(change.lock->certificate.header));
  return sha256(bytes);
}

Digest digest_of(const ClosingValue& value) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.u64(value.round);
  for (const Digest& change : value.epoch_changes) out.bytes(view(change));
  return sha256(bytes);
}

Digest slot_leaf(const Header& slot) { return merkle_leaf("s", header_bytes(slot)); }

std::vector<Digest> leaves_of(std::span<const LaneEnding> endings, const Versions& next) {
  std::vector<Digest> leaves;
  for (const LaneEnding& ending : endings) {
    leaves.push_back(merkle_leaf("k", header_bytes(ending.checkpoint)));
    for (const Header& slot : ending.slots) leaves.push_back(slot_leaf(slot));
  }
  if (next.are_recorded()) leaves.push_back(merkle_leaf("v", versions_tag(next)));
  return leaves;
}

Digest root_of(std::span<const LaneEnding> endings, const Versions& next) {
  return merkle_root(leaves_of(endings, next));
}

Digest outcome_digest(const Digest& endings, const Digest& next) {
  return sha256({view(endings), view(next)});
}

Digest outcome_digest(const Digest& endings, const Configuration& next) {
  return outcome_digest(endings, digest_of(next));
}

Header closing_subject(Epoch epoch, std::uint64_t round, const Digest& value,
                       const Digest& outcome) {
  return {{epoch, ReplicaId{0}, SlotIndex{round}}, 0, 0, sha256({view(value), view(outcome)})};
}

}  // namespace fnf
