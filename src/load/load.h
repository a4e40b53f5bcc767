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
  // Before those. Only its errors are counted.
  double warm_up_seconds = 0;
  // The size of a whole request for noop, and of its value for kv.
  std::size_t payload_bytes = 128;
  // kv writes to this many keys, at random.
  std::uint64_t keys = 100000;
  // How many requests are unanswered: always, or with a rate, at most. By default, enough for peak
  // throughput.
  std::optional<std::size_t> outstanding;
  // They share the outstanding requests. Each has connections, sessions and a thread of its own.
  std::size_t clients = 1;
  // Requests a second, sent whether or not earlier ones are answered. Latency then counts from when
  // a request was due, so that a stall cannot hide by delaying the requests that would show it.
  std::optional<double> rate;
  // For each request, and for the cluster to come up.
  std::chrono::milliseconds timeout{10000};
};

struct Progress {
  Seconds elapsed{};
  std::uint64_t requests = 0;
  std::uint64_t errors = 0;
};

struct Report {
  std::uint64_t requests = 0;  // That executed.
  std::uint64_t errors = 0;    // All other results.
  std::string first_error;
  std::uint64_t unsent = 0;  // Due at the given rate, but the cluster never had room for them.
  Seconds elapsed{};         // As asked, or until the last request executed if that was later.
  Milliseconds latency_p50{};
  Milliseconds latency_p99{};
  Milliseconds longest_pause{};           // With no request executing.
  std::vector<std::uint64_t> per_second;  // Executed in each whole second that was asked for.

  [[nodiscard]] double requests_per_second() const {
    return static_cast<double>(requests) / elapsed.count();
  }
};

// Runs on the thread that called run(), about twice a second.
using ProgressHandler = std::function<void(const Progress&)>;

// Starts the clock once the cluster has answered a first request, and returns once every request
// has a result. Throws Error if the options do not suit the cluster, or that first request fails.
Report run(const Cluster& cluster, const Options& options, const ProgressHandler& progress = {});

}  // namespace fnf::load
