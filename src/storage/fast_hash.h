#pragma once

#include <cstdint>

#include "base/bytes.h"

namespace fnf {

// 64-bit XXH3, which is the same on every platform. It detects accidents, and not attacks.
std::uint64_t fast_hash(ByteView bytes, std::uint64_t seed = 0);

}  // namespace fnf
