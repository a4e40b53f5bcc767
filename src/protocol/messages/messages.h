// What replicas send each other. The journal's records are messages too.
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

// Small messages have a connection of their own, so that they never wait behind large ones.
enum class Traffic : std::uint8_t { control, bulk };

Traffic traffic_of(const Message& message);

// A peer's connection is not read while more than this is unprocessed.
constexpr std::size_t unprocessed_bytes_max(Traffic traffic) {
  return traffic == Traffic::bulk ? 4 * kMiB : kMiB;
}

// The epoch that a message belongs to.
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
