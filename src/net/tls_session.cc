#include "net/tls_session.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <utility>

#include "base/invariant.h"
#include "net/tls_context.h"

namespace fnf::net {

// OpenSSL's own memory BIOs would cost a further copy each way, and keep their largest size.
struct TlsSession::Transport {
  static const BIO_METHOD* method() {
    static const BIO_METHOD* const table = [] {
      BIO_METHOD* made = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "fnf");
      FNF_INVARIANT(made != nullptr);
      BIO_meth_set_read_ex(made, read_input);
      BIO_meth_set_write_ex(made, write_wire);
      BIO_meth_set_ctrl(made, control);
      return made;
    }();
    return table;
  }

  static int read_input(BIO* bio, char* buffer, std::size_t capacity, std::size_t* size) {
    ByteView& input = static_cast<TlsSession*>(BIO_get_data(bio))->input_;
    BIO_clear_retry_flags(bio);
    *size = input.copy(buffer, capacity);
    input.remove_prefix(*size);
    if (*size > 0) return 1;
    BIO_set_retry_read(bio);
    return 0;
  }

  static int write_wire(BIO* bio, const char* bytes, std::size_t size, std::size_t* written) {
    static_cast<TlsSession*>(BIO_get_data(bio))->wire_->append(bytes, size);
    *written = size;
    return 1;
  }

  static long control(BIO* /*bio*/, int command, long /*number*/, void* /*pointer*/) {
    return command == BIO_CTRL_FLUSH ? 1 : 0;
  }
};

TlsSession::TlsSession(const Identity& identity, Role role)
    : ssl_(SSL_new(identity.context().get()), SSL_free) {
  BIO* bio = BIO_new(Transport::method());
  FNF_INVARIANT(ssl_ != nullptr && bio != nullptr);
  BIO_set_data(bio, this);
  BIO_set_init(bio, 1);
  SSL_set_bio(ssl_.get(), bio, bio);
  if (role == Role::caller) {
    SSL_set_connect_state(ssl_.get());
  } else {
    SSL_set_accept_state(ssl_.get());
  }
}

TlsSession::Status TlsSession::handshake(ByteView& input, Bytes& wire) {
  begin(input, wire);
  const int result = SSL_do_handshake(ssl_.get());
  input = input_;
  if (result == 1) return identify_peer();
  if (SSL_get_error(ssl_.get(), result) == SSL_ERROR_WANT_READ) return Status::needs_input;
  return fail(take_tls_error());
}

TlsSession::Status TlsSession::decrypt(ByteView input, std::span<char>& plaintext, Bytes& wire) {
  begin(input, wire);
  std::size_t filled = 0;
  std::size_t size = 0;
  bool used_up = false;
  while (!used_up && SSL_read_ex(ssl_.get(), plaintext.data() + filled, plaintext.size() - filled,
                                 &size) == 1) {
    filled += size;
    ++records_received_;
    used_up = input_.empty() && SSL_has_pending(ssl_.get()) == 0;
  }
  plaintext = plaintext.first(filled);
  const int error = used_up ? SSL_ERROR_WANT_READ : SSL_get_error(ssl_.get(), 0);
  if (error == SSL_ERROR_ZERO_RETURN) return Status::done;
  if (error != SSL_ERROR_WANT_READ) return fail(take_tls_error());
  if (records_received_ < kRecordsPerKey) return Status::needs_input;
  // A peer of release 1 updates its key only when it is asked to.
  records_received_ = 0;
  return update_keys(SSL_KEY_UPDATE_REQUESTED) ? Status::needs_input : Status::failed;
}

bool TlsSession::encrypt(ByteView plaintext, Bytes& wire) {
  begin({}, wire);
  if (records_sent_ >= kRecordsPerKey && !update_keys(SSL_KEY_UPDATE_NOT_REQUESTED)) return false;
  records_sent_ += (plaintext.size() + SSL3_RT_MAX_PLAIN_LENGTH - 1) / SSL3_RT_MAX_PLAIN_LENGTH;
  std::size_t written = 0;
  if (SSL_write_ex(ssl_.get(), plaintext.data(), plaintext.size(), &written) == 1) return true;
  fail(take_tls_error());
  return false;
}

void TlsSession::close(Bytes& wire) {
  begin({}, wire);
  if (SSL_shutdown(ssl_.get()) < 0) ERR_clear_error();
}

void TlsSession::begin(ByteView input, Bytes& wire) {
  // SSL_get_error() would take what other code left in this thread's queue for our failure.
  if (ERR_peek_error() != 0) ERR_clear_error();
  input_ = input;
  wire_ = &wire;
}

// Sends a KeyUpdate at once, and changes our own key. `type` says whether the peer must do so too.
bool TlsSession::update_keys(int type) {
  records_sent_ = 0;
  if (SSL_key_update(ssl_.get(), type) == 1 && SSL_do_handshake(ssl_.get()) == 1) return true;
  fail("cannot update the TLS keys: " + take_tls_error());
  return false;
}

TlsSession::Status TlsSession::identify_peer() {
  // OpenSSL completes the handshake with a peer that names no version at all.
  const unsigned char* version = nullptr;
  unsigned size = 0;
  SSL_get0_alpn_selected(ssl_.get(), &version, &size);
  if (ByteView(reinterpret_cast<const char*>(version), size) != kWireVersion) {
    return fail("the peer does not speak " + std::string(kWireVersion));
  }
  const std::optional<PublicKey> key = key_in(SSL_get0_peer_certificate(ssl_.get()));
  if (!key) return fail("the peer has no Ed25519 certificate");
  peer_key_ = *key;
  return Status::done;
}

TlsSession::Status TlsSession::fail(std::string reason) {
  failure_ = std::move(reason);
  return Status::failed;
}

}  // namespace fnf::net
