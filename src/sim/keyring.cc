#include "sim/keyring.h"

#include "crypto/quorum_scheme.h"
#include "sim/metered_crypto.h"

namespace fnf::sim {
namespace {

std::vector<SigningKey> draw_keys(std::uint32_t count, Random& random,
                                  std::vector<PublicKey>& public_keys) {
  std::vector<SigningKey> keys;
  while (keys.size() < count) {
    keys.push_back(SigningKey::from_seed(random.bytes<32>()));
    public_keys.push_back(keys.back().public_key());
  }
  return keys;
}

}  // namespace

Keyring::Keyring(const Scenario& scenario, Random random)
    : secret_(random.bytes<32>()), modelled_(secret_) {
  members_.identity = random.bytes<32>();
  members_.settings = scenario.settings;
  members_.first_versions = scenario.first_versions;
  replicas_ = draw_keys(scenario.replicas, random, members_.replicas);
  clients_ = draw_keys((scenario.load.clients + 1) / 2 + 1, random, members_.clients);
  if (!scenario.real_crypto) return;
  ByteArray<32> group_secret = random.bytes<32>();
  group_secret[0] = 1;  // Above zero, and below the order of the group.
  dealing_ = bls_deal(members_.size(), members_.quorum(), view(group_secret), view(secret_));
}

const SignatureScheme& Keyring::signatures() const { return dealing_ ? ed25519() : modelled_; }

std::unique_ptr<CertificateScheme> Keyring::plain(std::optional<ReplicaId> signer,
                                                  const SignatureScheme& scheme) const {
  return make_quorum_scheme(scheme, members_.replicas, members_.quorum(),
                            signer ? std::optional(replica_key(*signer)) : std::nullopt);
}

std::unique_ptr<CertificateScheme> Keyring::certificates(ReplicaId signer,
                                                         const SignatureScheme& metered,
                                                         Processor& processor) const {
  if (members_.settings.certificates == Certificates::ed25519) return plain(signer, metered);
  return std::make_unique<MeteredCertificates>(certificates(signer), processor);
}

std::unique_ptr<CertificateScheme> Keyring::certificates(std::optional<ReplicaId> signer) const {
  if (members_.settings.certificates == Certificates::ed25519) return plain(signer, signatures());
  if (!dealing_) return std::make_unique<ModelledCertificates>(secret_, members_.quorum(), signer);
  return make_bls_scheme(dealing_->keys, signer ? dealing_->shares[raw(*signer)] : Secret());
}

}  // namespace fnf::sim
