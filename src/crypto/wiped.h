#pragma once

#include <sodium.h>

#include <type_traits>

namespace fnf {

// A working copy of a secret, overwritten when it goes out of scope.
template <class Plain>
requires std::is_trivially_copyable_v<Plain>
struct Wiped {
  Plain value{};

  ~Wiped() { sodium_memzero(&value, sizeof value); }
};

}  // namespace fnf
