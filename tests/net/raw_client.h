#pragma once

#include <openssl/ssl.h>

#include <functional>
#include <memory>
#include <optional>

#include "base/bytes.h"
#include "net/descriptor.h"
#include "net/identity.h"

namespace fnf::net {

// A blocking client on plain OpenSSL, for sending a loopback listener what a Dialer never would.
class RawClient {
 public:
  RawClient();
  explicit RawClient(std::uint16_t port) : RawClient() { connect(port); }

  void connect(std::uint16_t port);
  // `adjust` may change the TLS settings first.
  bool shake_hands(const Identity& identity, const std::function<void(SSL*)>& adjust = {});

  void send_outside_tls(ByteView bytes);
  void send(ByteView bytes);
  void send_frame(ByteView frame);
  std::optional<Bytes> receive_frame();
  // Discards bytes until the other side hangs up. False if it does not.
  bool hung_up();

 private:
  std::optional<Bytes> receive(std::size_t size);

  Descriptor socket_;
  std::unique_ptr<SSL, decltype(&SSL_free)> ssl_{nullptr, SSL_free};
};

}  // namespace fnf::net
