// Certificates that are simply a list of a quorum's Ed25519 signatures. In a small cluster they are
// cheaper to verify than a BLS pairing, but their size and cost grow with the cluster.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "crypto/signature.h"

namespace fnf {

// A certificate has `threshold` entries, sorted by signer. Each is the signer's number, in one
// byte, followed by its signature.
constexpr std::size_t kQuorumEntryBytes = 1 + sizeof(Signature);

// `keys` is indexed by replica. Without `own`, the scheme only verifies. `signatures` must outlive
// the scheme.
std::unique_ptr<CertificateScheme> make_quorum_scheme(const SignatureScheme& signatures,
                                                      std::vector<PublicKey> keys,
                                                      std::uint32_t threshold,
                                                      std::optional<SigningKey> own);

}  // namespace fnf
