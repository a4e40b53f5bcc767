#include "net/tls_context.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/codec.h"
#include "fnf/error.h"

namespace fnf::net {
namespace {

// Our own certificates are under 256 bytes.
constexpr long kCertificateBytesMax = 1024;

using KeyPointer = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;
using CertificatePointer = std::unique_ptr<X509, decltype(&X509_free)>;

void require(bool succeeded) {
  if (!succeeded) throw Error("cannot set up TLS: " + take_tls_error());
}

// Names and dates are there because the format demands them. No peer reads them.
CertificatePointer self_signed(EVP_PKEY* key) {
  CertificatePointer certificate(X509_new(), X509_free);
  X509* raw = certificate.get();
  require(raw != nullptr);
  X509_NAME* name = X509_get_subject_name(raw);
  require(X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, unsigned_data("fnf"), 3, -1, 0) ==
          1);
  require(X509_set_issuer_name(raw, name) == 1);
  require(ASN1_INTEGER_set(X509_get_serialNumber(raw), 1) == 1);
  require(ASN1_TIME_set_string(X509_getm_notBefore(raw), "700101000000Z") == 1);
  require(ASN1_TIME_set_string(X509_getm_notAfter(raw), "99991231235959Z") == 1);
  require(X509_set_pubkey(raw, key) == 1);
  require(X509_sign(raw, key, nullptr) > 0);
  return certificate;
}

void present(SSL_CTX* context, const SigningKey& key) {
  const KeyPointer private_key(
      EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, nullptr, unsigned_data(key.seed()),
                                   key.seed().size()),
      EVP_PKEY_free);
  require(private_key != nullptr);
  require(SSL_CTX_use_certificate(context, self_signed(private_key.get()).get()) == 1);
  require(SSL_CTX_use_PrivateKey(context, private_key.get()) == 1);
}

// Replaces only the check of the chain. TLS still checks the peer's signature over the handshake,
// which is what proves that it holds the key.
int accept_any_key(X509_STORE_CTX* store, void* /*unused*/) {
  if (key_in(X509_STORE_CTX_get0_cert(store))) return 1;
  X509_STORE_CTX_set_error(store, X509_V_ERR_CERT_REJECTED);
  return 0;
}

void demand_key(SSL_CTX* context) {
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  SSL_CTX_set_cert_verify_callback(context, accept_any_key, nullptr);
  SSL_CTX_set_max_cert_list(context, kCertificateBytesMax);
}

int select_version(SSL* /*session*/, const unsigned char** selected, unsigned char* selected_size,
                   const unsigned char* offered, unsigned offered_size, void* /*unused*/) {
  ByteReader names({reinterpret_cast<const char*>(offered), offered_size});
  while (!names.rest().empty()) {
    if (names.bytes(names.u8()) != kWireVersion) continue;
    *selected = unsigned_data(kWireVersion);
    *selected_size = static_cast<unsigned char>(kWireVersion.size());
    return SSL_TLSEXT_ERR_OK;
  }
  return SSL_TLSEXT_ERR_ALERT_FATAL;
}

void negotiate_version(SSL_CTX* context) {
  const Bytes offer = static_cast<char>(kWireVersion.size()) + Bytes(kWireVersion);
  require(SSL_CTX_set_alpn_protos(context, unsigned_data(offer),
                                  static_cast<unsigned>(offer.size())) == 0);
  SSL_CTX_set_alpn_select_cb(context, select_version, nullptr);
}

void choose_algorithms(SSL_CTX* context) {
  require(SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) == 1);
  require(SSL_CTX_set_max_proto_version(context, TLS1_3_VERSION) == 1);
  require(SSL_CTX_set_ciphersuites(context,
                                   "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256") == 1);
  require(SSL_CTX_set1_groups_list(context, "X25519") == 1);
  require(SSL_CTX_set1_sigalgs_list(context, "ed25519") == 1);
}

// No resumption, so that every connection proves its key afresh, and no buffers while idle.
void keep_no_state(SSL_CTX* context) {
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
  SSL_CTX_clear_options(context, SSL_OP_ENABLE_MIDDLEBOX_COMPAT);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_NO_AUTO_CHAIN);
}

}  // namespace

TlsContext::TlsContext(const SigningKey& key) : context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  require(context_ != nullptr);
  choose_algorithms(get());
  keep_no_state(get());
  negotiate_version(get());
  demand_key(get());
  present(get(), key);
}

std::optional<PublicKey> key_in(const X509* certificate) {
  const EVP_PKEY* key = certificate == nullptr ? nullptr : X509_get0_pubkey(certificate);
  if (key == nullptr || EVP_PKEY_get_id(key) != EVP_PKEY_ED25519) return std::nullopt;
  PublicKey bytes{};
  std::size_t size = bytes.size();
  if (EVP_PKEY_get_raw_public_key(key, bytes.data(), &size) != 1) return std::nullopt;
  return bytes;
}

std::string take_tls_error() {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return reason != nullptr ? reason : "unknown TLS error";
}

}  // namespace fnf::net
