#pragma once

#include "apps/kv/reply.h"

namespace fnf::kv {

// Throws reply::Refusal if the sum does not fit.
inline std::int64_t checked_sum(std::int64_t left, std::int64_t right) {
  std::int64_t sum = 0;
  if (__builtin_add_overflow(left, right, &sum))
    throw reply::Refusal("ERR increment or decrement would overflow");
  return sum;
}

}  // namespace fnf::kv
