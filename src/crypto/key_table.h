#pragma once

#include <memory>

#include "crypto/signature.h"

namespace fnf {

// Multiples of one Ed25519 key, with which its signatures are checked in under half the time. It
// takes 215 KiB, and as long to make as five plain checks. Thread-safe.
class KeyTable {
 public:
  // Null for a key that can sign nothing, and in a build that uses the system's blst.
  static std::shared_ptr<const KeyTable> make(const PublicKey& key);

  virtual ~KeyTable() = default;

  // By exactly libsodium's rules: replicas must agree, whether or not they have a table.
  [[nodiscard]] virtual bool accepts(ByteView message, const Signature& signature) const = 0;
};

}  // namespace fnf
