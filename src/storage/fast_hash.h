#pragma once

#include <cstdint>

#include "base/bytes.h"

namespace fnf {

// The 64-bit XXH3 hash, which gives the same result on every platform. It detects accidental
// changes, but is not cryptographic.
std::uint64_t fast_hash(ByteView bytes, std::uint64_t seed = 0);

}  // namespace fnf
