#include "storage/fast_hash.h"

#include <xxhash.h>

namespace fnf {

std::uint64_t fast_hash(ByteView bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace fnf
