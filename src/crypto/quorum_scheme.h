// Certificates that are a quorum's plain signatures, one after another. They cost less than a
// pairing in a small cluster, and grow with it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "crypto/signature.h"

namespace fnf {

// A certificate has `threshold` entries, by ascending signer: its number (1 byte), its signature.
constexpr std::size_t kQuorumEntryBytes = 1 + sizeof(Signature);

// `keys` are by replica. Without `own` the scheme only verifies. `signatures` must outlive it.
std::unique_ptr<CertificateScheme> make_quorum_scheme(const SignatureScheme& signatures,
                                                      std::vector<PublicKey> keys,
                                                      std::uint32_t threshold,
                                                      std::optional<SigningKey> own);

}  // namespace fnf
