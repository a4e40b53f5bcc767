#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "base/address.h"
#include "fnf/cluster.h"

namespace fnf::gateway {

struct Options {
  Address address{"localhost", 6379};
  std::optional<std::string> password;
  // How long the gateway keeps retrying a command before it answers with an error.
  std::chrono::milliseconds timeout = std::chrono::seconds(60);
};

// A server that lets ordinary Redis clients use a kv cluster. It speaks the Redis protocol to them,
// and is itself a client of the cluster. It runs on its own threads.
class Gateway {
 public:
  // Throws Error if the cluster runs another application, the address is taken, the address is
  // not loopback and there is no password, or the limit on open files is too low.
  Gateway(const Cluster& cluster, const Options& options);
  ~Gateway();

  [[nodiscard]] const Address& address() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf::gateway
