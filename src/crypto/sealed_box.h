// Encryption to a public key: X25519, XSalsa20 and Poly1305, as libsodium's sealed boxes have them.
#pragma once

#include <optional>

#include "crypto/secret.h"

namespace fnf {

using BoxKey = ByteArray<32>;

constexpr std::size_t kSealBytes = 48;  // What sealing adds.

Secret make_box_secret();
BoxKey box_key_of(const Secret& box_secret);
// Whether it is canonical, and not a point of small order.
bool is_valid_box_key(const BoxKey& key);

// Empty if nothing can be sealed to that key.
std::optional<Bytes> seal(const Secret& contents, const BoxKey& to);
// Takes any bytes.
std::optional<Secret> unseal(ByteView sealed, const Secret& box_secret);

}  // namespace fnf
