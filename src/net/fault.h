#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace fnf::net {

// A network error that the owner may want to count. An unreachable peer or a closed connection is
// not a fault. The detail text that comes with a fault is safe to log, but anyone on the network
// can cause faults, so the log must limit their rate.
enum class Fault : std::uint8_t {
  handshake_failed,  // Not TLS 1.3, another wire version, or no usable certificate.
  handshake_timeout,
  unknown_key,       // The caller's key is not that of a replica that may call.
  wrong_key,         // Another key than the expected one answered at an address.
  greeting_refused,  // By either side.
  corrupt_stream,    // Bytes that TLS rejected after the handshake.
  oversized_frame,
  too_many_handshakes,  // The oldest unfinished handshake made room for a new one.
  too_many_connections,
  over_key_limit,
  send_overflow,
  accept_failed,  // Usually for lack of file descriptors. The listener pauses and goes on.
};

// The enumerator's spelling.
std::string_view name(Fault fault);

}  // namespace fnf::net
