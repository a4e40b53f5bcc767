#pragma once

#include <openssl/types.h>

#include <memory>
#include <optional>

#include "base/bytes.h"
#include "crypto/signature.h"

namespace fnf::net {

// The ALPN name. It changes whenever the wire format does.
constexpr ByteView kWireVersion = "fnf/1";

// The TLS settings and the certificate for one key, for either end of a connection. Thread-safe.
class TlsContext {
 public:
  explicit TlsContext(const SigningKey& key);

  [[nodiscard]] SSL_CTX* get() const { return context_.get(); }

 private:
  std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context_;
};

// A certificate is only an envelope for an Ed25519 key. Empty if it holds anything else.
std::optional<PublicKey> key_in(const X509* certificate);

// Empties this thread's OpenSSL error queue, and describes its first entry.
std::string take_tls_error();

}  // namespace fnf::net
