// Checking Ed25519 signatures. Libraries differ on those that no honest signer makes, and replicas
// must not, so everything here follows the one rule in docs/formats.md.
#pragma once

#include <memory>

#include "crypto/signature.h"

namespace fnf {

[[nodiscard]] bool check_without_table(const PublicKey& key, ByteView message,
                                       const Signature& signature);

// Throws Error if `check` accepts a signature that is off by a point of small order.
void require_strict_check(decltype(check_without_table)* check);

// Multiples of one key, with which its signatures are checked in about half the time. It takes
// 640 KiB. Thread-safe.
class KeyTable {
 public:
  // Null for a key that can sign nothing, and in a build that uses the system's blst.
  static std::shared_ptr<const KeyTable> make(const PublicKey& key);

  virtual ~KeyTable() = default;

  [[nodiscard]] virtual bool accepts(ByteView message, const Signature& signature) const = 0;
};

}  // namespace fnf
