// Every message that replicas send each other. The journal's records are messages too.
#pragma once

#include <cstdint>
#include <variant>

#include "protocol/messages/epoch_change_messages.h"
#include "protocol/messages/lane_messages.h"
#include "protocol/messages/state_messages.h"

namespace fnf {

using Message =
    std::variant<Batch, Vote, Certificate, Heartbeat, FetchCertificates, FetchBatch, Forward,
                 EpochChangeRequest, EpochChange, FetchEpochChange, RoundChange, NewEpoch, Closing,
                 FetchClosing, StateMessage, RisePrepared>;

// Two replicas have a connection for each kind of traffic, so that small control messages, such as
// votes, never wait behind bulk data.
enum class Traffic : std::uint8_t { control, bulk };

inline Traffic traffic_of(const Message& message) {
  if (const auto* state = std::get_if<StateMessage>(&message)) {
    return std::holds_alternative<Chunk>(state->body) ? Traffic::bulk : Traffic::control;
  }
  // A heartbeat must not overtake the batches that it announces. Otherwise a peer on a slow link
  // would take them for lost, and fetch them again.
  const bool bulk = std::holds_alternative<Batch>(message) ||
                    std::holds_alternative<Forward>(message) ||
                    std::holds_alternative<Heartbeat>(message);
  return bulk ? Traffic::bulk : Traffic::control;
}

// The back-pressure limit. A replica stops reading a peer's connection while more than this many
// bytes from it are unprocessed.
constexpr std::size_t unprocessed_bytes_max(Traffic traffic) {
  return traffic == Traffic::bulk ? 4 * kMiB : kMiB;
}

// Returns the epoch that a message belongs to.
template <class Body>
Epoch epoch_of(const Body& body) {
  if constexpr (std::is_same_v<Body, Message>) {
    return std::visit([](const auto& inner) { return epoch_of(inner); }, body);
  } else if constexpr (requires { body.header; }) {
    return body.header.slot.epoch;
  } else if constexpr (requires { body.first; }) {
    return body.first.epoch;
  } else if constexpr (requires { body.slot; }) {
    return body.slot.epoch;
  } else {
    return body.epoch;
  }
}

}  // namespace fnf
