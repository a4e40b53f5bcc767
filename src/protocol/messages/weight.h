#pragma once

#include <cstddef>

namespace fnf {

// Estimates the work in a batch, for flow control (rule K3). Each request counts 128 bytes more
// than its size, because even an empty one takes time to execute.
constexpr std::size_t weight_of(std::size_t bytes, std::size_t requests) {
  return bytes + 128 * requests;
}

}  // namespace fnf
