#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

// A delicate moment in the protocol, at which the Nemesis strikes the replica that has reached it.
// The moment is either an event that the replica records or a message that it sends.
struct Aim {
  std::string_view name;  // A key in the JSON report, so a few names keep older words.
  std::optional<EventKind> event;
  bool (*message)(const Message&) = nullptr;
  bool of_recovery = false;  // Set for the rare moments that follow a loss or a long absence.
};

std::span<const Aim> all_aims();

}  // namespace fnf::sim
