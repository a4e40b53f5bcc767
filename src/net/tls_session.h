#pragma once

#include <openssl/types.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "base/bytes.h"
#include "net/identity.h"

namespace fnf::net {

enum class Role : std::uint8_t { caller, listener };

// One end of a TLS connection, working on memory alone, so that one system call can carry many
// records. Each method appends what must go to the peer to `wire`.
class TlsSession {
 public:
  enum class Status : std::uint8_t { needs_input, done, failed };

  // Each direction gets a new key after about this many records, which hold 256 MiB at most. RFC
  // 8446, section 5.5, allows an AES-GCM key 2^24.5 of them.
  static constexpr std::uint64_t kRecordsPerKey = 1U << 14U;

  TlsSession(const Identity& identity, Role role);
  TlsSession(const TlsSession&) = delete;
  TlsSession& operator=(const TlsSession&) = delete;

  // When done, `input` is left with the bytes that followed the handshake.
  Status handshake(ByteView& input, Bytes& wire);
  // Takes all of `input`, and shrinks `plaintext` to what it yielded. There must be room for the
  // input and one record more. Done means that the peer has closed.
  Status decrypt(ByteView input, std::span<char>& plaintext, Bytes& wire);
  [[nodiscard]] bool encrypt(ByteView plaintext, Bytes& wire);
  void close(Bytes& wire);

  // Once the handshake is done.
  [[nodiscard]] const PublicKey& peer_key() const { return peer_key_; }
  // Once something has failed.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  struct Transport;

  void begin(ByteView input, Bytes& wire);
  bool update_keys(int type);
  Status identify_peer();
  Status fail(std::string reason);

  std::unique_ptr<SSL, void (*)(SSL*)> ssl_;
  // These two are good only during a call.
  ByteView input_;
  Bytes* wire_ = nullptr;
  std::uint64_t records_sent_ = 0;      // Since our last key update.
  std::uint64_t records_received_ = 0;  // Since we last asked the peer for one.
  PublicKey peer_key_{};
  std::string failure_;
};

}  // namespace fnf::net
