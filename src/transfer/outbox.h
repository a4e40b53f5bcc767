#pragma once

#include "protocol/messages/effects.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Collects the messages, events and rejects of a StateSync's parts, and tells them which replica
// they belong to.
struct Outbox {
  const Membership& members;
  const ReplicaId self;
  const std::size_t chunk_bytes;  // The same on every replica.
  Effects out;

  void send(ReplicaId to, StateMessage message) { out.sends.push_back({to, std::move(message)}); }
  void broadcast(StateMessage message) { out.sends.push_back({std::nullopt, std::move(message)}); }
  void reject(Reject reason) { out.rejects.push_back(reason); }
  void note(EventKind kind, Epoch epoch, ReplicaId replica, std::uint64_t number = 0) {
    out.events.push_back({kind, {epoch, replica, SlotIndex{number}}, {}});
  }
};

}  // namespace fnf
