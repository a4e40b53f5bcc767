#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "base/bytes.h"
#include "base/instant.h"
#include "fnf/client.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/place.h"

namespace fnf {

// How a read is ordered among the other calls of its queue (see Router). The last two are for a
// proxy, whose callers each wait for one call before they make the next.
enum class ReadOrder : std::uint8_t {
  strict,        // After the earlier calls, and before the later ones.
  after_writes,  // After the earlier writes.
  free,
};

struct Call {
  Bytes request;
  Client::Callback done;
  Instant deadline;
  std::uint32_t stream = 0;
  bool receipt = false;
  std::uint64_t caller = 0;  // On whose behalf the call was made: see Withdrawal.
  ReadOrder read_order = ReadOrder::strict;

  // The client fills in the rest.
  bool writes = true;        // False if the application declares the request read-only.
  bool needs_slot = true;    // False while it may still be answered as an unordered read.
  std::uint64_t order = 0;   // Its position among all of the client's calls.
  std::uint64_t ticket = 0;  // Its position among all that its Stream has been given, from 1.
};

// What the client needs to fetch the receipt of a call that already has its result.
struct ReceiptClaim {
  Place place;
  SessionId session;
  std::uint64_t number = 0;
  Instant deadline;
};

// A finished call whose callback has yet to run.
struct Completion {
  Completion() = default;
  Completion(Client::Callback&& callback, Result&& outcome, std::size_t bytes)
      : done(std::move(callback)), result(std::move(outcome)), request_bytes(bytes) {}

  Client::Callback done;
  Result result;
  std::size_t request_bytes = 0;
  std::unique_ptr<ReceiptClaim> claim;  // If this is set, the callback must wait for the receipt.
};

using Completions = std::vector<Completion>;

// The ends of the error texts for a call that was never sent.
constexpr const char* kDidNotExecute = "; the request did not execute";
constexpr const char* kCallerHasGone = "its connection was closed while it waited";

// Finishes `call` with `result`. The call loses its request and its callback.
inline void complete(Call& call, Result&& result, Completions& completions) {
  const Bytes request = std::move(call.request);
  call.request.clear();
  completions.emplace_back(std::exchange(call.done, nullptr), std::move(result), request.size());
}

}  // namespace fnf
