// The key-value application that the `fnf` program runs, and a client for it. These are the same
// keys that Redis clients see through the gateway. Keys and values are any bytes, and may be empty.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "fnf/application.h"
#include "fnf/client.h"
#include "fnf/cluster.h"
#include "fnf/error.h"

namespace fnf::kv {

// The application to give to a Node. Its name is "kv", which is the default for a new cluster.
[[nodiscard]] std::shared_ptr<const Application> application();

// A blocking client, which any number of threads may share. Every call, including get(), is ordered
// by the cluster, so the calls on a key are linearizable. A write is durable once its call returns.
//
// A call throws Error with one of these codes if it has no answer to return:
// - request_failed: the store refused the request, for example because the key holds a hash.
// - not_executed: the request did not execute and never will, so it is safe to call again.
// - outcome_unknown: the request may have executed, or may still execute, at most once.
// - invalid_argument: the options ask for a receipt, which these calls cannot return.
class Client {
 public:
  // Connects in the background, and throws Error, as fnf::Client does.
  explicit Client(const Cluster& cluster, const ClientOptions& options = {});

  // Replaces any value that the key has.
  void put(std::string_view key, std::string_view value, const CallOptions& options = {});
  // Returns no value if the key does not exist.
  [[nodiscard]] std::optional<std::string> get(std::string_view key,
                                               const CallOptions& options = {});
  // Deletes the key, and returns whether it existed.
  bool erase(std::string_view key, const CallOptions& options = {});
  // Atomically adds `amount` to a decimal integer, and returns the sum. A missing key counts as 0.
  // The request fails if the value is not a 64-bit integer, or if the sum would overflow.
  std::int64_t increment(std::string_view key, std::int64_t amount = 1,
                         const CallOptions& options = {});

 private:
  fnf::Client client_;
};

}  // namespace fnf::kv
