#pragma once

#include "protocol/messages/messages.h"

namespace fnf::sim {

// Counts the authenticators (signatures, shares and certificates) in a message that a replica
// receives from a peer or a client. The paper measures communication in these.
std::uint64_t count_authenticators(const Message& message);
std::uint64_t count_authenticators(ByteView client_frame);

}  // namespace fnf::sim
