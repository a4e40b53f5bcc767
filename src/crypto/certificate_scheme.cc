#include "crypto/certificate_scheme.h"

#include <algorithm>

namespace fnf {

std::vector<CertificateScheme::Share> choose_quorum(
    std::span<const CertificateScheme::Share> shares, std::size_t threshold, std::size_t replicas) {
  using Share = CertificateScheme::Share;
  if (threshold == 0 || shares.size() < threshold) return {};
  shares = shares.first(threshold);
  std::vector<Share> chosen(shares.begin(), shares.end());
  std::ranges::sort(chosen, {}, &Share::signer);
  const bool twice = std::ranges::adjacent_find(chosen, {}, &Share::signer) != chosen.end();
  if (twice || raw(chosen.back().signer) >= replicas) return {};
  return chosen;
}

}  // namespace fnf
