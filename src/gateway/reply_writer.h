#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fnf::gateway {

// The version of the Redis protocol (RESP) that a client has chosen with HELLO.
enum class Dialect : std::uint8_t { resp2 = 2, resp3 = 3 };

// Translates a reply from the key-value store's encoding to RESP, and appends it to `output`.
void write_reply(std::string& output, std::string_view reply, Dialect dialect);

}  // namespace fnf::gateway
