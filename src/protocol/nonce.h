#pragma once

#include "base/bytes.h"
#include "base/ids.h"

namespace fnf {

// Drawn at random by a replica that has forgotten its votes. Whatever quotes it was said after the
// loss (rule F1).
using Nonce = ByteArray<16>;

struct QuotedNonce {
  ReplicaId replica{};
  Nonce nonce{};

  auto operator<=>(const QuotedNonce&) const = default;
};

}  // namespace fnf
