#pragma once

#include <cstdint>
#include <string>

#include "client/call.h"

namespace fnf {

// Lets a proxy send requests for its callers, and take back those of a caller that has gone away.
// Thread-safe.
struct Withdrawal {
  // Like Client::submit(), on behalf of `caller`, which is any number but 0.
  static void submit(Client& client, std::uint64_t caller, std::string request,
                     Client::Callback done, const CallOptions& options, ReadOrder read_order);
  // Ends as not_executed those requests of `caller` that have not left this process yet.
  static void withdraw(Client& client, std::uint64_t caller);
  // Whether so many connections to replicas have failed that the client has stopped sending.
  static bool cut_off(const Client& client);
};

}  // namespace fnf
