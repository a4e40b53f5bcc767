#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fnf::gateway {

enum class Dialect : std::uint8_t { resp2 = 2, resp3 = 3 };

// Appends a reply of the key-value store in the Redis protocol.
void write_reply(std::string& output, std::string_view reply, Dialect dialect);

}  // namespace fnf::gateway
