#pragma once

#include <cstdint>

namespace fnf::launch {

// The lowest base port, from `first` upwards, at which all loopback ports of a cluster of
// `replicas` are free just now. Throws Error if there is none nearby.
std::uint16_t free_base_port(std::uint16_t first, std::uint32_t replicas);

}  // namespace fnf::launch
