#pragma once

#include <optional>
#include <string_view>

#include "base/address.h"

namespace fnf {

// Parses HOST:PORT, with brackets around an IPv6 host. The host is normalised, so that addresses
// can be compared.
std::optional<Address> parse_address(std::string_view text);

}  // namespace fnf
