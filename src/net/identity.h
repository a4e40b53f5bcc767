#pragma once

#include <memory>

#include "crypto/signature.h"

namespace fnf::net {

class TlsContext;

// A key made ready for TLS. Making one costs far more than a copy, and copies may be used on any
// thread: make one per key and share it.
class Identity {
 public:
  // Throws Error if OpenSSL lacks an algorithm.
  explicit Identity(const SigningKey& key);

  // For this layer's own use.
  [[nodiscard]] const TlsContext& context() const { return *context_; }

 private:
  std::shared_ptr<const TlsContext> context_;
};

}  // namespace fnf::net
