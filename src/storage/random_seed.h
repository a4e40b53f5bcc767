#pragma once

#include <cstdint>
#include <random>

namespace fnf {

// Returns a seed for hashes that clients must not be able to predict. Each replica gets a different
// seed, so no visible result may depend on it.
inline std::uint64_t random_seed() {
  std::random_device source;
  const std::uint64_t high = source();
  return high << 32U | source();
}

}  // namespace fnf
