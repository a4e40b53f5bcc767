#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "fnf/application.h"
#include "fnf/error.h"

namespace fnf {

struct SimulationOptions {
  // Makes a request, of at most 60,000 bytes, from a random number. It must depend on nothing else,
  // so that a seed repeats its run.
  std::function<std::string(std::uint64_t random)> make_request{};
  // Optional. It is called on each replica after each request that did not throw, and throws if
  // the state is wrong. It may only read. In partitioned order it sees the request's bucket.
  std::function<void(State& state)> check_state{};

  std::uint64_t first_seed = 1;
  std::uint64_t seeds = 14;
  // One of the names that `fnf sim --help` lists. With "all", consecutive seeds use each in turn.
  std::string adversary = "all";
};

struct SimulationReport {
  // One message for each violation, beginning with its seed. It is also a violation if replicas
  // reply or write differently.
  std::vector<std::string> violations;
  // Calls of the application that returned, and that threw, on all replicas together.
  std::uint64_t executed = 0;
  std::uint64_t failed = 0;
};

// Runs whole clusters of the application in virtual time, with crashes, partitions, disk faults and
// Byzantine replicas. Each seed picks a size and settings, and an order that the application
// allows. Most seeds begin at its first version, and upgrade the replicas one by one to its newest.
// It all happens on the calling thread, without files or sockets. Throws Error if an option is
// wrong.
[[nodiscard]] SimulationReport simulate(const Application& application,
                                        const SimulationOptions& options);

}  // namespace fnf
