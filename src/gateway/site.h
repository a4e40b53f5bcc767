#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "base/instant.h"
#include "fnf/cluster.h"
#include "gateway/reply_writer.h"

namespace fnf::gateway {

// The Redis release whose replies the gateway imitates. Clients use it to choose their commands.
constexpr std::string_view kRedisVersion = "7.0.0";
constexpr std::size_t kConnectionsMax = 10000;

// The settings and counters that all connections of a gateway share.
struct Site {
  Cluster cluster;
  std::optional<std::string> password;
  std::chrono::milliseconds timeout{};
  std::uint16_t port = 0;
  Instant started = std::chrono::steady_clock::now();
  // The highest version of kv that the cluster is known to have reached. A cluster's version never
  // falls.
  std::uint32_t app_version = 1;

  std::size_t connections = 0;
  std::size_t connections_max = kConnectionsMax;  // Lower if file descriptors are scarce.
  std::uint64_t connections_accepted = 0;
  std::uint64_t connections_refused = 0;
  std::uint64_t commands = 0;
  // Returns the process's memory use in bytes. The gateway supplies this function, because a
  // conversation does no I/O.
  std::function<std::size_t()> memory_used = [] { return std::size_t{0}; };

  // How many partitions the keys are divided into.
  [[nodiscard]] std::uint32_t partitions() const {
    return cluster.partitioned() ? cluster.buckets() : 1;
  }
};

// A connection's socket, as CLIENT INFO describes it.
struct Origin {
  std::string address;
  std::string local_address;
  int descriptor = -1;
  Instant connected = std::chrono::steady_clock::now();
};

// What the gateway knows about one connection, including what its client has set with AUTH, HELLO
// and CLIENT.
struct Profile {
  Site& site;
  std::uint64_t id = 0;
  Origin origin;
  bool authenticated = !site.password;
  Dialect dialect = Dialect::resp2;
  std::string name;
  std::string library_name;
  std::string library_version;
};

}  // namespace fnf::gateway
