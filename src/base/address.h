#pragma once

#include <cstdint>
#include <string>

namespace fnf {

// A TCP address whose host has not been resolved yet.
struct Address {
  std::string host;  // A name, or an IPv4 or IPv6 address without brackets.
  std::uint16_t port = 0;

  bool operator==(const Address&) const = default;

  [[nodiscard]] std::string text() const {
    const bool ipv6 = host.find(':') != std::string::npos;
    return (ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
  }
};

}  // namespace fnf
