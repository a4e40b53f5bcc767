#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "base/bytes.h"
#include "base/instant.h"

namespace fnf::sim {

// SplitMix64's output function.
constexpr std::uint64_t mix(std::uint64_t value) {
  value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27U)) * 0x94d049bb133111eb;
  return value ^ (value >> 31U);
}

// The simulator's source of randomness. It has its own distributions, because the standard
// library's differ between implementations and a seed must give the same run everywhere.
//
// Never draw twice within one call's arguments or one operator's operands, because compilers
// evaluate those in different orders.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed)) {}

  std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }
  // Returns an independent stream, so that one component's draws do not shift another's.
  Random fork() { return Random(next()); }

  template <class Number>
  Number below(Number end) {
    return static_cast<Number>(next() % static_cast<std::uint64_t>(end));
  }
  // Both ends are included.
  std::uint32_t between(std::uint32_t least, std::uint32_t most) {
    return least + below(most - least + 1);
  }
  Duration between(Duration least, Duration most) { return least + up_to(most - least); }
  Duration up_to(Duration most) { return Duration(below(most.count() + 1)); }
  bool percent(std::uint32_t chance) { return chance > 0 && below(100U) < chance; }

  template <class Items>
  auto pick(const Items& items) {
    return items[below(items.size())];
  }

  template <class Item>
  void shuffle(std::vector<Item>& items) {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(left)]);
    }
  }

  template <std::size_t Size>
  ByteArray<Size> bytes() {
    ByteArray<Size> array{};
    for (std::uint8_t& byte : array) byte = static_cast<std::uint8_t>(next());
    return array;
  }

 private:
  std::uint64_t state_;
};

}  // namespace fnf::sim
