#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "base/bytes.h"
#include "base/instant.h"
#include "fnf/client.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/place.h"

namespace fnf {

struct Call {
  Bytes request;
  Client::Callback done;
  Instant deadline;
  std::uint32_t stream = 0;
  bool receipt = false;
  std::uint64_t caller = 0;  // See Withdrawal.
  std::uint64_t order = 0;   // Among all that the client has been given.
};

// What a call that has its result needs to get its receipt.
struct ReceiptClaim {
  Place place;
  SessionId session;
  std::uint64_t number = 0;
  Instant deadline;
};

// A callback that is due.
struct Completion {
  Client::Callback done;
  Result result;
  std::size_t request_bytes = 0;
  std::unique_ptr<ReceiptClaim> claim;  // While it is set, the callback is not due after all.
};

using Completions = std::vector<Completion>;

// Leaves `call` without its request and its callback.
inline void complete(Call& call, Result result, Completions& completions) {
  const std::size_t bytes = std::exchange(call.request, {}).size();
  completions.push_back({std::exchange(call.done, nullptr), std::move(result), bytes});
}

}  // namespace fnf
