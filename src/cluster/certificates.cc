#include "cluster/certificates.h"

#include "base/quorum.h"
#include "crypto/quorum_scheme.h"

namespace fnf {

std::unique_ptr<CertificateScheme> make_certificates(const ClusterDescription& cluster,
                                                     const ReplicaSecrets* own) {
  if (cluster.settings.certificates == Certificates::bls) {
    return make_bls_scheme(cluster.certificate_keys,
                           own != nullptr ? own->certificate_share : Secret());
  }
  std::vector<PublicKey> keys;
  keys.reserve(cluster.size());
  for (const ReplicaDescription& replica : cluster.replicas) keys.push_back(replica.key);
  return make_quorum_scheme(ed25519(), std::move(keys), quorum(cluster.size()),
                            own != nullptr ? std::optional(own->key) : std::nullopt);
}

}  // namespace fnf
