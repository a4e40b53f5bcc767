#pragma once

#include <cstdint>

#include "sim/observer.h"

namespace fnf::sim {

// The signatures, shares and certificates in a frame to a replica. Each bundle carries one.
std::uint64_t count_authenticators(Endpoint from, ByteView frame);

}  // namespace fnf::sim
