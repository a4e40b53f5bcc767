#include "cluster/parse_address.h"

#include <arpa/inet.h>

#include <array>
#include <cctype>
#include <limits>

#include "cluster/text.h"

namespace fnf {
namespace {

constexpr std::size_t kHostNameBytesMax = 253;

std::optional<std::string> parse_numeric_host(int family, std::string_view text) {
  in6_addr binary{};  // Large enough for either family.
  std::array<char, INET6_ADDRSTRLEN> spelling{};
  if (inet_pton(family, std::string(text).c_str(), &binary) != 1) return std::nullopt;
  return inet_ntop(family, &binary, spelling.data(), spelling.size());
}

std::optional<std::string> parse_host_name(std::string_view text) {
  if (text.size() > kHostNameBytesMax) return std::nullopt;
  std::string name;
  for (const char letter : text) name += static_cast<char>(std::tolower(letter & 0xff));
  if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") != std::string::npos) {
    return std::nullopt;
  }
  // The resolver would take a name such as 0x7f.1 for an address in hex or octal.
  if (in_addr unused{}; inet_aton(name.c_str(), &unused) != 0) return std::nullopt;
  return name;
}

std::optional<std::string> parse_host(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  if (text.starts_with('[') && text.ends_with(']')) {
    return parse_numeric_host(AF_INET6, trim(text.substr(1, text.size() - 2)));
  }
  const bool numeric = text.find_first_not_of("0123456789.") == std::string_view::npos;
  return numeric ? parse_numeric_host(AF_INET, text) : parse_host_name(text);
}

}  // namespace

std::optional<Address> parse_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::optional<std::string> host = parse_host(trim(text.substr(0, colon)));
  const std::uint64_t port = parse_number(trim(text.substr(colon + 1))).value_or(0);
  if (!host || port == 0 || port > std::numeric_limits<std::uint16_t>::max()) return std::nullopt;
  return Address{*host, static_cast<std::uint16_t>(port)};
}

}  // namespace fnf
