// Verification of Ed25519 signatures. Libraries disagree about some signatures that no honest
// signer makes, but replicas must all reach the same verdict. So everything here follows the one
// rule in docs/formats.md.
#pragma once

#include <memory>

#include "crypto/signature.h"

namespace fnf {

[[nodiscard]] bool check_without_table(const PublicKey& key, ByteView message,
                                       const Signature& signature);

// Throws Error if `check` accepts a signature that is off by a point of small order.
void require_strict_check(decltype(check_without_table)* check);

// Precomputed multiples of one public key, which halve the time to verify its signatures. A table
// takes 640 KiB. Thread-safe.
class KeyTable {
 public:
  // Returns null for a key that has no valid signatures. It always returns null in a build that
  // uses the system's blst, because such a build lacks the Rust code for tables.
  static std::shared_ptr<const KeyTable> make(const PublicKey& key);

  virtual ~KeyTable() = default;

  [[nodiscard]] virtual bool accepts(ByteView message, const Signature& signature) const = 0;
};

}  // namespace fnf
