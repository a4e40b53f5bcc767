#pragma once

#include <map>
#include <memory>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/digests.h"
#include "protocol/messages/membership.h"
#include "protocol/messages/messages.h"
#include "sim/random.h"

namespace fnf::sim {

// The knowledge that the faulty replicas share: their own secret keys and one authorized client
// key. It has none of the correct replicas' secrets.
class Plot {
 public:
  struct Secrets {
    SigningKey key;
    std::unique_ptr<CertificateScheme> certificates;
  };

  Plot(const Membership& membership, const SignatureScheme& scheme,
       std::map<ReplicaId, Secrets> secrets, SigningKey client, Random draws);

  const Membership& members;
  const SignatureScheme& signatures;
  Random random;
  std::vector<ReplicaId> faulty;
  std::vector<ReplicaId> correct;  // In an order that the seed picks.
  std::uint64_t attacks_fired = 0;
  // Forged EPOCH-CHANGE messages, by their own digests and by those of the originals.
  std::map<std::pair<Epoch, Digest>, EpochChange> forgeries;
  SharedBytes overheard;  // The last bundle that a correct client sent to a faulty replica.

  [[nodiscard]] bool is_faulty(ReplicaId replica) const { return secrets_.contains(replica); }
  // Whether this is one of the correct replicas that a quorum can do without, if all the faulty
  // replicas vote.
  [[nodiscard]] bool is_spare(ReplicaId replica) const;
  [[nodiscard]] const PublicKey& client() const { return client_.public_key(); }

  Vote vote(ReplicaId signer, Phase phase, const Header& header);
  // Combines `shares` with those of all the faulty replicas. Returns nothing if that is no quorum.
  std::optional<Certificate> certify(Phase phase, const Header& header,
                                     std::map<ReplicaId, Bytes> shares);

  // Signs a faulty replica's EpochChange or RoundChange.
  template <class Change>
  [[nodiscard]] Change sign(Change change) const {
    const Signed kind =
        std::is_same_v<Change, EpochChange> ? Signed::epoch_change : Signed::round_change;
    const Bytes message = statement(members.identity, kind, digest_of(change));
    change.signature = signatures.sign(secrets_.at(change.sender).key, message);
    return change;
  }

  [[nodiscard]] SharedBytes sign(const BundleHead& head, ByteView requests) const;

  // Makes a new, valid bundle of that many requests, or one that fills a batch. None of them
  // executes.
  SharedBytes junk_bundle(Epoch epoch, BucketId bucket, std::uint64_t requests_max = UINT64_MAX);

 private:
  const std::map<ReplicaId, Secrets> secrets_;
  const SigningKey client_;
  std::uint64_t junk_number_ = 0;
};

}  // namespace fnf::sim
