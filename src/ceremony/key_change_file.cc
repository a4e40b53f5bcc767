#include "ceremony/key_change_file.h"

#include <set>

#include "cluster/public_keys.h"
#include "fnf/error.h"

namespace fnf::ceremony {

KeyChange make_key_change(const ClusterDescription& cluster, std::uint64_t number,
                          std::vector<PublicKey> added, std::vector<PublicKey> revoked) {
  const std::size_t count = added.size() + revoked.size();
  if (number == 0) throw Error("changes are numbered from 1");
  if (count == 0 || count > kKeysPerChangeMax)
    throw Error("a change adds or revokes from 1 to " + std::to_string(kKeysPerChangeMax) +
                " keys");
  for (const PublicKey& key : added) require_public_key(key, "a key to add");
  std::set<PublicKey> seen;
  for (const ReplicaDescription& replica : cluster.replicas) seen.insert(replica.key);
  for (std::vector<PublicKey>* keys : {&added, &revoked}) {
    std::ranges::sort(*keys);
    for (const PublicKey& key : *keys) {
      if (!seen.insert(key).second) throw Error("a key is named twice, or is a replica's key");
    }
  }
  return {number, std::move(added), std::move(revoked)};
}

void add_approval(KeyChange& change, const KeyChange::Approval& approval) {
  std::erase_if(change.approvals,
                [&](const auto& other) { return other.signer == approval.signer; });
  change.approvals.push_back(approval);
  std::ranges::sort(change.approvals, {}, &KeyChange::Approval::signer);
}

std::string key_change_text(const ClusterDescription& cluster, const KeyChange& change) {
  PaperWriter out("key-change");
  out.hex("cluster", view(cluster.identity)).number("number", change.number);
  for (const PublicKey& key : change.added) out.hex("add", view(key));
  for (const PublicKey& key : change.revoked) out.hex("revoke", view(key));
  for (const auto& [signer, signature] : change.approvals)
    out.number("signer", raw(signer)).hex("signature", view(signature));
  return out.str();
}

KeyChange parse_key_change(const ClusterDescription& cluster, const Paper& paper) {
  PaperReader in(paper, "key-change");
  if (in.array<Digest>("cluster") != cluster.identity) in.fail("it is for another cluster");
  KeyChange change{in.number("number", UINT64_MAX)};
  while (in.at("add")) change.added.push_back(in.public_key("add"));
  while (in.at("revoke")) change.revoked.push_back(in.array<PublicKey>("revoke"));
  try {
    change = make_key_change(cluster, change.number, change.added, change.revoked);
  } catch (const Error& error) {
    in.fail(error.what());
  }
  while (in.at("signer")) {
    const auto signer = static_cast<std::uint32_t>(in.number("signer", cluster.size() - 1));
    const auto signature = in.array<Signature>("signature");
    if (!ed25519().verify(cluster.replicas[signer].key, statement(cluster.identity, change),
                          signature))
      in.fail("replica " + std::to_string(signer) + " did not sign this change");
    add_approval(change, {ReplicaId{signer}, signature});
  }
  in.finish();
  return change;
}

}  // namespace fnf::ceremony
