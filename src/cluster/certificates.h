#pragma once

#include <memory>

#include "cluster/description.h"
#include "cluster/secrets.h"

namespace fnf {

// Makes the signature scheme that the cluster's settings name. Without a replica's secrets, it can
// only verify.
std::unique_ptr<CertificateScheme> make_certificates(const ClusterDescription& cluster,
                                                     const ReplicaSecrets* own = nullptr);

}  // namespace fnf
