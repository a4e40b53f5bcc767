#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "base/bytes.h"
#include "base/instant.h"
#include "fnf/client.h"

namespace fnf {

struct Call {
  Bytes request;
  Client::Callback done;
  Instant deadline;
  std::uint32_t stream = 0;
};

// A callback that is due.
struct Completion {
  Client::Callback done;
  Result result;
  std::size_t request_bytes = 0;
};

using Completions = std::vector<Completion>;

// Leaves `call` without its request and its callback.
inline void complete(Call& call, Result result, Completions& completions) {
  const std::size_t bytes = std::exchange(call.request, {}).size();
  completions.push_back({std::exchange(call.done, nullptr), std::move(result), bytes});
}

}  // namespace fnf
