#pragma once

#include <algorithm>
#include <cstddef>

namespace fnf {

// A measure of the work in a batch: its bytes, and 128 more for each request, however short.
constexpr std::size_t weight_of(std::size_t bytes, std::size_t requests) {
  return bytes + 128 * requests;
}

// How much more weight a leader may propose (rule K3).
struct Room {
  std::size_t for_any = 0;
  std::size_t for_light = 0;  // For keys that have little waiting. It is never less.

  [[nodiscard]] Room less(std::size_t weight) const {
    return {for_any - std::min(for_any, weight), for_light - std::min(for_light, weight)};
  }
};

}  // namespace fnf
