#include "ceremony/dealing.h"

#include <set>

#include "base/codec.h"
#include "base/quorum.h"
#include "fnf/error.h"

namespace fnf::ceremony {
namespace {

constexpr std::size_t kProofBytes = 48;
constexpr std::size_t kSealedShareBytes = 32 + kSealBytes;

std::string name_of(ReplicaId id) { return "replica " + std::to_string(raw(id)); }

Bytes context_of(const Dealing& dealing) {
  Bytes context;
  ByteWriter(context).bytes(view(dealing.plan)).u32(raw(dealing.dealer));
  return context;
}

PaperWriter write_terms(const Dealing& dealing) {
  PaperWriter out("dealing");
  out.number("dealer", raw(dealing.dealer)).hex("plan", view(dealing.plan));
  for (const BlsPublicKey& commitment : dealing.commitments)
    out.hex("commitment", view(commitment));
  out.hex("proof", dealing.proof);
  for (const Bytes& share : dealing.sealed_shares) out.hex("share", share);
  return out;
}

// Returns our share of the dealing, or throws an Error that describes its flaw. A flaw is certainly
// the dealer's fault only if it is found after the signature has been verified.
Secret check(const Plan& plan, const Dealing& dealing, ReplicaId self, const Secret& box_secret) {
  if (raw(dealing.dealer) >= plan.size()) throw Error("the plan has no such replica");
  const PublicKey& key = plan.operators[raw(dealing.dealer)].replica.key;
  if (!ed25519().verify(key, write_terms(dealing).str(), dealing.signature))
    throw Error("its signature is wrong, so it was damaged or forged, or is of another ceremony");
  if (dealing.plan != plan.digest())
    throw Error(
        "it is for another plan; compare the plans' digests, as either of you may have a false "
        "one");
  if (dealing.commitments.size() != quorum(plan.size()) ||
      dealing.sealed_shares.size() != plan.size())
    throw Error("its dealer signed the wrong number of commitments or shares");
  if (!proves_possession(dealing.commitments, dealing.proof, context_of(dealing)))
    throw Error("its dealer signed false commitments or a false proof of possession");
  const std::optional<Secret> share = unseal(dealing.sealed_shares[raw(self)], box_secret);
  if (!share || !share_matches(dealing.commitments, self, *share))
    throw Error("its dealer signed a false share for " + name_of(self) +
                ", which only that replica can tell");
  return *share;
}

ClusterDescription describe(const Plan& plan, std::span<const Commitments> all,
                            std::span<const Digest> dealings) {
  ClusterDescription cluster{.settings = plan.settings,
                             .certificate_keys = join_keys(all, plan.size()),
                             .clients = plan.clients};
  for (const Identity& identity : plan.operators) cluster.replicas.push_back(identity.replica);
  Bytes transcript(view(plan.digest()));
  for (const Digest& dealing : dealings) transcript += view(dealing);
  cluster.ceremony = sha256(transcript);
  cluster.identity = derive_identity(cluster);
  return cluster;
}

}  // namespace

Dealing Dealing::make(const Plan& plan, ReplicaId dealer, const SigningKey& key) {
  Dealing dealing{dealer, plan.digest()};
  const Contribution own = contribute(plan.size(), quorum(plan.size()), context_of(dealing));
  dealing.commitments = own.commitments;
  dealing.proof = own.proof;
  for (const Identity& to : plan.operators) {
    const std::optional<Bytes> sealed = seal(own.shares[raw(to.id)], to.ceremony_key);
    if (!sealed) throw Error(name_of(to.id) + " signed a ceremony_key that is no key");
    dealing.sealed_shares.push_back(*sealed);
  }
  dealing.sign(key);
  return dealing;
}

Dealing Dealing::parse(const Paper& paper) {
  PaperReader in(paper, "dealing");
  Dealing dealing{ReplicaId{static_cast<std::uint32_t>(in.number("dealer", kReplicasMax - 1))}};
  try {
    dealing.plan = in.array<Digest>("plan");
    while (in.at("commitment")) dealing.commitments.push_back(in.array<BlsPublicKey>("commitment"));
    dealing.proof = in.hex("proof", kProofBytes);
    while (in.at("share")) dealing.sealed_shares.push_back(in.hex("share", kSealedShareBytes));
    dealing.signature = in.array<Signature>("signature");
    in.finish();
  } catch (const Error& error) {
    throw Error("what claims to be the dealing of " + name_of(dealing.dealer) +
                " is damaged: " + error.what());
  }
  return dealing;
}

void Dealing::sign(const SigningKey& key) {
  signature = ed25519().sign(key, write_terms(*this).str());
}

std::string Dealing::text() const {
  return write_terms(*this).hex("signature", view(signature)).str();
}

Outcome conclude(const Plan& plan, std::span<const Paper> dealings, ReplicaId self,
                 const Secret& box_secret) {
  std::vector<Commitments> commitments(plan.size());
  std::vector<Secret> shares(plan.size());
  std::vector<Digest> digests(plan.size());
  std::string flaws;
  for (const Paper& paper : dealings) {
    Dealing dealing;
    try {
      dealing = Dealing::parse(paper);
    } catch (const Error& flaw) {
      flaws += std::string("\n  ") + flaw.what();
      continue;
    }
    const std::uint32_t id = raw(dealing.dealer);
    try {
      Secret share = check(plan, dealing, self, box_secret);
      const Digest digest = sha256(dealing.text());
      if (!commitments[id].empty() && digests[id] != digest)
        throw Error("its dealer signed two dealings");
      shares[id] = std::move(share);
      digests[id] = digest;
      commitments[id] = dealing.commitments;
    } catch (const Error& flaw) {
      flaws += "\n  the dealing of " + name_of(dealing.dealer) + ", in " + paper.name + ": " +
               flaw.what();
    }
  }
  if (!flaws.empty()) throw Error("the ceremony has failed, and nothing was written:" + flaws);
  for (const Identity& dealer : plan.operators) {
    if (commitments[raw(dealer.id)].empty())
      throw Error("the dealing of " + name_of(dealer.id) + " is missing");
  }
  return {describe(plan, commitments, digests), join_shares(shares), digests};
}

std::string fingerprint(const ClusterDescription& cluster) {
  constexpr std::size_t kDigits = 40;
  Bytes covered = "fnf fingerprint 1";
  ByteWriter out(covered);
  out.bytes(view(cluster.identity)).bytes(view(cluster.ceremony.value_or(Digest{})));
  out.sized(cluster.settings.app).u8(raw(cluster.settings.order));
  for (const PublicKey& key : std::set(cluster.clients.begin(), cluster.clients.end()))
    out.bytes(view(key));
  const std::string digits = to_hex(view(sha256(covered)));
  std::string text;
  for (std::size_t at = 0; at < kDigits; at += 4)
    text += (at == 0 ? "" : " ") + digits.substr(at, 4);
  return text;
}

}  // namespace fnf::ceremony
