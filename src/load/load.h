// The load generator. It drives whichever application the cluster runs.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fnf/cluster.h"

namespace fnf::load {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using Milliseconds = std::chrono::duration<double, std::milli>;

struct Options {
  double seconds = 10;
  // A warm-up before the measured `seconds`. Only its errors are counted.
  double warm_up_seconds = 0;
  // The size of a whole request for noop, and of its value for kv.
  std::size_t payload_bytes = 128;
  // kv writes to this many keys, at random.
  std::uint64_t keys = 100000;
  // How many requests are kept unanswered. With `rate` it is only an upper limit. The default is
  // enough for peak throughput.
  std::optional<std::size_t> outstanding;
  // How many clients share the outstanding requests. Each has its own connections, sessions and
  // thread.
  std::size_t clients = 1;
  // Requests per second, sent whether or not earlier ones have been answered. Latency then counts
  // from when a request was due, so that a stall cannot hide itself by delaying the requests that
  // would reveal it (coordinated omission).
  std::optional<double> rate;
  // How long to wait for each request, and for the cluster to come up.
  std::chrono::milliseconds timeout{10000};
};

struct Progress {
  Seconds elapsed{};
  std::uint64_t requests = 0;
  std::uint64_t errors = 0;
};

struct Report {
  std::uint64_t requests = 0;  // The requests that executed.
  std::uint64_t errors = 0;    // All other results.
  std::string first_error;
  // Requests that were due at the given rate, but that the cluster never had room for.
  std::uint64_t unsent = 0;
  // The requested duration, or the time until the last request executed if that is longer.
  Seconds elapsed{};
  Milliseconds latency_p50{};
  Milliseconds latency_p99{};
  Milliseconds longest_pause{};  // The longest time in which no request executed.
  // How many requests executed in each whole second of the requested duration.
  std::vector<std::uint64_t> per_second;

  [[nodiscard]] double requests_per_second() const {
    return static_cast<double>(requests) / elapsed.count();
  }
};

// Is called about twice a second, on the thread that called run().
using ProgressHandler = std::function<void(const Progress&)>;

// Starts the clock once the cluster has answered a first request, and returns once every request
// has a result. Throws Error if the options do not suit the cluster, or that first request fails.
Report run(const Cluster& cluster, const Options& options, const ProgressHandler& progress = {});

}  // namespace fnf::load
