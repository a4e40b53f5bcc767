#pragma once

#include <algorithm>

#include "base/bytes.h"
#include "base/ids.h"
#include "base/versions.h"

namespace fnf {

// A random number that a replica draws to recognize fresh messages. A replica that has lost its
// journal, and with it the record of its votes, announces a nonce. Any message that quotes the
// nonce was made after the loss, which lets the replica find an epoch in which it cannot have voted
// yet (rules F1 to F3).
using Nonce = ByteArray<16>;

// A nonce, with the replica that announced it.
struct QuotedNonce {
  ReplicaId replica{};
  Nonce nonce{};

  auto operator<=>(const QuotedNonce&) const = default;
};

// Writes versions in the form of a nonce: their tag, padded with zeros. Release 1 verifies and
// stores them in that form without understanding them (rule N2).
inline Nonce nonce_of(const Versions& versions) {
  Nonce nonce{};
  std::ranges::copy(versions_tag(versions), nonce.begin());
  return nonce;
}

}  // namespace fnf
