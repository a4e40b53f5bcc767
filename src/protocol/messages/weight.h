#pragma once

#include <cstddef>

namespace fnf {

// A measure of the work in a batch: its bytes, and 128 more for each request, however short.
constexpr std::size_t weight_of(std::size_t bytes, std::size_t requests) {
  return bytes + 128 * requests;
}

}  // namespace fnf
