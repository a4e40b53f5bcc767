#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "crypto/bls.h"
#include "protocol/messages/membership.h"
#include "sim/modelled_crypto.h"
#include "sim/processor.h"
#include "sim/random.h"
#include "sim/scenario.h"

namespace fnf::sim {

// A simulated cluster's identity and keys, all drawn from the seed.
class Keyring {
 public:
  Keyring(const Scenario& scenario, Random random);

  [[nodiscard]] const Membership& members() const { return members_; }
  [[nodiscard]] const SigningKey& replica_key(ReplicaId id) const { return replicas_[raw(id)]; }
  // Clients share keys in pairs.
  [[nodiscard]] const SigningKey& client_key(std::uint32_t client) const {
    return clients_[client / 2];
  }

  // One more client key is authorized, and belongs to the adversary.
  [[nodiscard]] const SigningKey& faulty_client_key() const { return clients_.back(); }

  [[nodiscard]] const SignatureScheme& signatures() const;
  // Without a `signer` the scheme only verifies.
  [[nodiscard]] std::unique_ptr<CertificateScheme> certificates(
      std::optional<ReplicaId> signer) const;
  // The same, but the scheme's work is charged to `processor`. `metered` must charge it too.
  [[nodiscard]] std::unique_ptr<CertificateScheme> certificates(ReplicaId signer,
                                                                const SignatureScheme& metered,
                                                                Processor& processor) const;

 private:
  [[nodiscard]] std::unique_ptr<CertificateScheme> plain(std::optional<ReplicaId> signer,
                                                         const SignatureScheme& scheme) const;

  Digest secret_;
  ModelledSignatures modelled_;
  Membership members_;
  std::vector<SigningKey> replicas_;
  std::vector<SigningKey> clients_;
  std::optional<BlsDealing> dealing_;  // With real cryptography only.
};

}  // namespace fnf::sim
