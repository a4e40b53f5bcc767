#pragma once

#include <initializer_list>

#include "base/bytes.h"

namespace fnf {

using Digest = ByteArray<32>;

// SHA-256 of the parts, one after the other. Thread-safe, and allocates nothing.
Digest sha256(std::initializer_list<ByteView> parts);
inline Digest sha256(ByteView bytes) { return sha256({bytes}); }

}  // namespace fnf
