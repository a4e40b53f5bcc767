#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

// A delicate moment, at which a fault is aimed at the replica that has reached it: an event that
// it notes, or a message that it sends.
struct Aim {
  std::string_view name;
  std::optional<EventKind> event;
  bool (*message)(const Message&) = nullptr;
  bool of_recovery = false;  // Such moments are rare, and come only after a loss or an absence.
};

std::span<const Aim> all_aims();

}  // namespace fnf::sim
