#pragma once

#include <map>
#include <memory>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/membership.h"
#include "protocol/messages/messages.h"
#include "sim/random.h"

namespace fnf::sim {

// What the faulty replicas share: their own secrets, one authorized client key, and nothing else
// that a correct replica would keep to itself.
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
  SharedBytes overheard;  // The last bundle that a correct client sent to one of them.

  [[nodiscard]] bool is_faulty(ReplicaId replica) const { return secrets_.contains(replica); }
  // The correct replicas that are not needed for a quorum, if all the faulty ones vote.
  [[nodiscard]] bool is_spare(ReplicaId replica) const;
  [[nodiscard]] const PublicKey& client() const { return client_.public_key(); }

  Vote vote(ReplicaId signer, Phase phase, const Header& header);
  // With the votes of all the faulty replicas added. Empty if those are too few.
  std::optional<Certificate> certify(Phase phase, const Header& header,
                                     std::map<ReplicaId, Bytes> shares);
  [[nodiscard]] EpochChange sign(EpochChange change) const;
  [[nodiscard]] RoundChange sign(RoundChange change) const;
  [[nodiscard]] SharedBytes sign(const BundleHead& head, ByteView requests) const;

  // A valid bundle, never seen before, with as many requests as a batch takes. None executes.
  SharedBytes junk_bundle(Epoch epoch, BucketId bucket);

 private:
  const std::map<ReplicaId, Secrets> secrets_;
  const SigningKey client_;
  std::uint64_t junk_number_ = 0;
};

}  // namespace fnf::sim
