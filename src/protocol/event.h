#pragma once

#include <cstdint>
#include <string_view>

#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

enum class EventKind : std::uint8_t {
  proposed,
  committed,
  checkpoint_stable,
  lane_stalled,
  batch_fetched,
  peer_suspected,  // The slot's leader field names the peer.
};

// One protocol action, for logs, tests and the simulator. Nothing in the protocol depends on it.
struct Event {
  EventKind kind{};
  Slot slot;
  Digest digest{};  // Of what was committed.
};

std::string_view name(EventKind kind);

}  // namespace fnf
