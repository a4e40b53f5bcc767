#pragma once

#include "protocol/messages/messages.h"

namespace fnf::sim {

// The signatures, shares and certificates in a message to a replica: a peer's, or a client's frame.
std::uint64_t count_authenticators(const Message& message);
std::uint64_t count_authenticators(ByteView client_frame);

}  // namespace fnf::sim
