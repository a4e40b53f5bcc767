#pragma once

#include <algorithm>

#include "base/bytes.h"
#include "base/ids.h"
#include "base/versions.h"

namespace fnf {

// Drawn at random by a replica that has forgotten its votes. Whatever quotes it was said after the
// loss (rule F1).
using Nonce = ByteArray<16>;

struct QuotedNonce {
  ReplicaId replica{};
  Nonce nonce{};

  auto operator<=>(const QuotedNonce&) const = default;
};

// Versions in the form of a nonce: their tag, padded with zeros.
inline Nonce nonce_of(const Versions& versions) {
  Nonce nonce{};
  std::ranges::copy(versions_tag(versions), nonce.begin());
  return nonce;
}

}  // namespace fnf
