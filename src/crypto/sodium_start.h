#pragma once

#include <sodium.h>

#include "base/invariant.h"

namespace fnf {

// Call this before any other use of libsodium. It is thread-safe, and takes no lock after the first
// call.
inline void start_sodium() {
  static const bool started = sodium_init() >= 0;
  FNF_INVARIANT(started);
}

}  // namespace fnf
