#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "crypto/bls.h"

namespace fnf {

// Every replica of a dealing, in one place.
class Committee {
 public:
  explicit Committee(BlsDealing dealing) : keys_(std::move(dealing.keys)) {
    for (const Secret& share : dealing.shares) members_.push_back(make_bls_scheme(keys_, share));
  }

  [[nodiscard]] const BlsPublicKeys& keys() const { return keys_; }
  [[nodiscard]] CertificateScheme& member(std::uint32_t id) const { return *members_.at(id); }

  // By replica.
  [[nodiscard]] std::vector<Bytes> sign(ByteView message) const {
    std::vector<Bytes> signatures;
    for (const auto& member : members_) signatures.push_back(member->sign(message));
    return signatures;
  }

  [[nodiscard]] Bytes certify(ByteView message) const {
    const std::vector<Bytes> signatures = sign(message);
    return member(0).combine(as_shares(signatures)).value();
  }

  static std::vector<CertificateScheme::Share> as_shares(const std::vector<Bytes>& by_replica) {
    std::vector<CertificateScheme::Share> shares;
    for (std::uint32_t id = 0; id < by_replica.size(); ++id) {
      shares.push_back({ReplicaId{id}, by_replica[id]});
    }
    return shares;
  }

 private:
  BlsPublicKeys keys_;
  std::vector<std::unique_ptr<CertificateScheme>> members_;
};

inline bool verify_one(CertificateScheme& scheme, ByteView message, ByteView certificate) {
  const CertificateScheme::Claim claim{message, certificate};
  return scheme.verify({&claim, 1});
}

}  // namespace fnf
