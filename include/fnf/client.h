#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "fnf/application.h"
#include "fnf/cluster.h"
#include "fnf/keys.h"

namespace fnf {

enum class Outcome : std::uint8_t {
  executed,      // It executed once, and at least f+1 replicas gave this reply.
  failed,        // The application threw, or its reply was too large; its writes were undone.
  not_executed,  // It did not execute and never will, so it is safe to submit again.
  unknown,       // It may have executed, or may yet, at most once.
};

struct Result {
  Outcome outcome = Outcome::unknown;
  std::string reply;  // Set if the request executed.
  std::string error;  // Otherwise, the cause.
  // Set if CallOptions::receipt asked for one, and the request executed or failed: see
  // fnf/receipt.h. It is empty if no replica supplied one before the timeout.
  std::string receipt{};

  [[nodiscard]] bool ok() const { return outcome == Outcome::executed; }
};

struct ClientOptions {
  // The file of the signing key, by default `client.key` in the cluster's folder. Any number of
  // clients, in any number of processes, may share one key.
  std::filesystem::path key_file;
  // Back-pressure: submit() blocks while this many requests, or bytes of them, are unanswered.
  // Those that wait for a stalled leader do not block other buckets, so the total can reach twice
  // this.
  std::size_t outstanding_requests_max = 65536;
  std::size_t outstanding_bytes_max = std::size_t{32} << 20U;
  // The signing key as a value. Set this or key_file, but not both.
  SecretKey key{};
};

struct CallOptions {
  // The client retries for this long. That includes time spent waiting for room or a connection.
  std::chrono::milliseconds timeout{10000};
  // Picks the session for a request that no partition key ties to a bucket. Spread independent work
  // over Cluster::buckets() streams, so that a heavy load can use every leader.
  std::uint32_t stream = 0;
  // Also fetches a receipt. That takes another round trip, so later requests may finish first.
  bool receipt = false;
};

// Submits requests to a cluster, and accepts a reply once f+1 replicas agree on it. Thread-safe.
// A request that has executed is durable: it survives all replicas losing power at once.
// One client's requests to one bucket execute in the order submitted. Where no partition key picks
// the bucket, the stream does. That also holds for the requests that Application::is_read_only()
// lets the replicas answer directly.
//
// Like a Node, a Client opens /dev/null in the place of a closed standard stream, and does not keep
// its secret key out of core dumps: see fnf/node.h.
class Client {
 public:
  // Runs exactly once, on the client's own thread. It must not throw, block or destroy the client;
  // it may submit().
  using Callback = std::function<void(Result)>;

  // Connects in the background, so the cluster need not be up yet. `application` is used only to
  // route requests. The client keeps its own copy of whatever it needs from the arguments. Throws
  // Error if an option is wrong, the key cannot be read, or the cluster runs another application.
  Client(const Cluster& cluster, std::shared_ptr<const Application> application,
         const ClientOptions& options = {});
  // Ends each open request as not_executed or unknown. If the replicas still store large replies
  // for this client, it then asks the replicas to drop them, and waits up to a second for that.
  ~Client();
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  // Blocks until the request has a result. Throws Error if called from a callback.
  [[nodiscard]] Result call(std::string request, const CallOptions& options = {});

  // Returns once there is room for the request. Inside a callback it never blocks: without room,
  // the request ends as not_executed.
  void submit(std::string request, Callback done, const CallOptions& options = {});

 private:
  friend struct Withdrawal;
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf
