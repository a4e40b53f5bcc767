#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace fnf {

// Turns a quorum's shares on a message into one certificate. An instance holds one replica's secret
// share, or none if it only verifies. Thread-safe. Shares and certificates are untrusted bytes of
// any length. One message may have several valid certificates.
class CertificateScheme {
 public:
  struct Share {
    ReplicaId signer;
    ByteView bytes;
  };
  struct Claim {
    ByteView message;
    ByteView certificate;
  };

  virtual ~CertificateScheme() = default;

  [[nodiscard]] virtual Bytes sign(ByteView message) = 0;

  [[nodiscard]] virtual bool verify_share(ByteView message, const Share& share) = 0;

  // Joins a quorum of shares from distinct replicas without verifying them. The result is good
  // only once verify() accepts it. May be empty if a share is malformed.
  [[nodiscard]] virtual std::optional<Bytes> combine(std::span<const Share> shares) = 0;

  // Whether every claim holds. Many claims may cost less together than apart.
  [[nodiscard]] virtual bool verify(std::span<const Claim> claims) = 0;

  // No valid share or certificate is longer.
  [[nodiscard]] virtual std::size_t signature_bytes_max() const = 0;
};

// The first `threshold` shares, by ascending signer. Empty unless those are distinct replicas.
std::vector<CertificateScheme::Share> choose_quorum(
    std::span<const CertificateScheme::Share> shares, std::size_t threshold, std::size_t replicas);

}  // namespace fnf
