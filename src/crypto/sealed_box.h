// Encryption to a public key with libsodium's sealed boxes (X25519, XSalsa20 and Poly1305). The key
// ceremony uses it to send each operator its shares.
#pragma once

#include <optional>

#include "crypto/secret.h"

namespace fnf {

using BoxKey = ByteArray<32>;

constexpr std::size_t kSealBytes = 48;  // How much longer a sealed box is than its contents.

Secret make_box_secret();
BoxKey box_key_of(const Secret& box_secret);
// Whether `key` is canonical, and not a point of small order.
bool is_valid_box_key(const BoxKey& key);

// Encrypts `contents`. Returns nothing if `to` is not a usable key.
std::optional<Bytes> seal(const Secret& contents, const BoxKey& to);
// Decrypts `sealed`, which may be any bytes. Returns nothing if that fails.
std::optional<Secret> unseal(ByteView sealed, const Secret& box_secret);

}  // namespace fnf
