#pragma once

#include <optional>
#include <string_view>

#include "base/address.h"

namespace fnf {

// HOST:PORT, with brackets around an IPv6 host. Gives the host in one spelling, fit for comparing.
std::optional<Address> parse_address(std::string_view text);

}  // namespace fnf
