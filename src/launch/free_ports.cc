#include "launch/free_ports.h"

#include <algorithm>
#include <limits>

#include "cluster/description.h"
#include "fnf/error.h"
#include "net/tcp.h"

namespace fnf::launch {
namespace {

constexpr std::uint32_t kPortsTriedMax = 10000;

bool is_free(std::uint32_t port) {
  try {
    net::listen_on({"127.0.0.1", static_cast<std::uint16_t>(port)});
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

std::uint16_t free_base_port(std::uint16_t first, std::uint32_t replicas) {
  const std::uint32_t needed = kPortsPerReplica * replicas;
  const std::uint32_t last =
      std::min<std::uint32_t>(first + kPortsTriedMax, std::numeric_limits<std::uint16_t>::max());
  std::uint32_t base = first;
  for (std::uint32_t port = first; port <= last; ++port) {
    if (!is_free(port)) base = port + 1;
    if (port + 1 - base == needed) return static_cast<std::uint16_t>(base);
  }
  throw Error("found no " + std::to_string(needed) + " free ports in a row from " +
              std::to_string(first) + " to " + std::to_string(last));
}

}  // namespace fnf::launch
