#pragma once

#include <cstdint>
#include <random>

namespace fnf {

// For seeding hashes that clients must not predict. No result that a caller sees may depend on it.
inline std::uint64_t random_seed() {
  std::random_device source;
  const std::uint64_t high = source();
  return high << 32U | source();
}

}  // namespace fnf
