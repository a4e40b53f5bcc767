#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace fnf {

// Makes and verifies quorum certificates. A "share" is one replica's signature on a message, and a
// certificate proves that a quorum signed it. There are two implementations: BLS threshold
// signatures (bls.h), and lists of Ed25519 signatures (quorum_scheme.h).
//
// An instance holds one replica's secret key, or none if it only verifies. Shares and certificates
// are untrusted, and may be any bytes of any length. One message may have several valid
// certificates. Thread-safe.
class CertificateScheme {
 public:
  struct Share {
    ReplicaId signer;
    ByteView bytes;
  };
  // A certificate, and the message that it is claimed to certify.
  struct Claim {
    ByteView message;
    ByteView certificate;
  };

  virtual ~CertificateScheme() = default;

  [[nodiscard]] virtual Bytes sign(ByteView message) = 0;

  [[nodiscard]] virtual bool verify_share(ByteView message, const Share& share) = 0;

  // Combines a quorum of shares from distinct replicas, without verifying them. The result must not
  // be trusted until verify() accepts it. May return nothing if a share is malformed.
  [[nodiscard]] virtual std::optional<Bytes> combine(std::span<const Share> shares) = 0;

  // Whether every claim is valid. Verifying many claims in one call may be cheaper than one by one.
  [[nodiscard]] virtual bool verify(std::span<const Claim> claims) = 0;

  // The greatest length of a valid share or certificate.
  [[nodiscard]] virtual std::size_t signature_bytes_max() const = 0;
};

// Returns the first `threshold` shares, sorted by signer. The result is empty unless there are that
// many, from distinct and existing replicas.
std::vector<CertificateScheme::Share> choose_quorum(
    std::span<const CertificateScheme::Share> shares, std::size_t threshold, std::size_t replicas);

}  // namespace fnf
