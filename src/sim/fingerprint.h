#pragma once

#include <cstdint>

#include "base/bytes.h"
#include "sim/random.h"

namespace fnf::sim {

// A cheap running hash that gives the same value on every platform. It tells runs and replies
// apart, but is not cryptographic.
class Fingerprint {
 public:
  Fingerprint& add(std::uint64_t word) {
    value_ = mix(value_ + word + 1);
    return *this;
  }

  Fingerprint& add(ByteView bytes) {
    add(bytes.size());
    for (; bytes.size() >= 8; bytes.remove_prefix(8)) add(word(unsigned_data(bytes)));
    ByteArray<8> tail{};
    bytes.copy(reinterpret_cast<char*>(tail.data()), tail.size());
    return add(word(tail.data()));
  }

  [[nodiscard]] std::uint64_t value() const { return value_; }

 private:
  // This is written out byte by byte because compilers turn that form into a single load.
  static std::uint64_t word(const std::uint8_t* bytes) {
    const auto at = [&](unsigned i) { return std::uint64_t{bytes[i]} << (8 * i); };
    return at(0) | at(1) | at(2) | at(3) | at(4) | at(5) | at(6) | at(7);
  }

  std::uint64_t value_ = 0;
};

inline std::uint64_t fingerprint(ByteView bytes) { return Fingerprint().add(bytes).value(); }

}  // namespace fnf::sim
