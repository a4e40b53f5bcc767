#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "fnf/cluster.h"
#include "gateway/reply_writer.h"

namespace fnf::gateway {

// The release whose replies the gateway gives. Clients choose their commands by it.
constexpr std::string_view kRedisVersion = "7.0.0";
constexpr std::size_t kConnectionsMax = 10000;

// What all connections of a gateway share.
struct Site {
  Cluster cluster;
  std::optional<std::string> password;
  std::chrono::milliseconds timeout{};
  std::uint16_t port = 0;
  std::size_t connections = 0;
  std::size_t connections_max = kConnectionsMax;  // Less, where file descriptors are scarce.

  // How many separate sets of keys there are.
  [[nodiscard]] std::uint32_t partitions() const {
    return cluster.partitioned() ? cluster.buckets() : 1;
  }
};

// What one connection has said about itself.
struct Profile {
  const Site& site;
  std::uint64_t id = 0;
  bool authenticated = !site.password;
  Dialect dialect = Dialect::resp2;
  std::string name;
  std::string library_name;
  std::string library_version;
};

}  // namespace fnf::gateway
