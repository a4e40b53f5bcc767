#include "protocol/messages/configuration.h"

#include "base/codec.h"

namespace fnf {

std::vector<QuotedNonce> nonces_and_versions(const Configuration& configuration) {
  std::vector<QuotedNonce> entries = configuration.nonces;
  if (configuration.versions != Versions{})
    entries.push_back({kVersionsEntry, nonce_of(configuration.versions)});
  return entries;
}

Digest digest_of(const Configuration& configuration) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.u64(raw(configuration.epoch)).u32(raw(configuration.primary));
  out.u64(configuration.slots_before).u64(configuration.standings.size());
  for (const Standing& standing : configuration.standings) {
    out.u64(standing.quota).u64(standing.recent.size());
    for (const std::uint64_t slots : standing.recent) out.u64(slots);
    out.u8(standing.benched ? 1 : 0).u64(raw(standing.benched_until)).u64(standing.back_off);
    out.u64(raw(standing.last_turn)).u64(standing.turns).u64(standing.score);
  }
  for (const auto* replicas : {&configuration.shortlist, &configuration.owners}) {
    out.u64(replicas->size());
    for (const ReplicaId replica : *replicas) out.u32(raw(replica));
  }
  const std::vector<QuotedNonce> nonces = nonces_and_versions(configuration);
  out.u64(nonces.size());
  for (const auto& [replica, nonce] : nonces) out.u32(raw(replica)).bytes(view(nonce));
  out.bytes(encode(configuration.clients));
  return sha256(bytes);
}

}  // namespace fnf
