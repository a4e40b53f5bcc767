#pragma once

#include "protocol/messages/client_messages.h"
#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

// One way for one faulty replica to misbehave. A correct engine runs inside; an attack sees what
// goes in and out. Each method returns whether the message, which it may change, goes on.
class Attack {
 public:
  virtual ~Attack() = default;

  // Only traffic with correct replicas comes here.
  virtual bool on_send(ReplicaId /*to*/, Message& /*message*/) { return true; }
  virtual bool on_receive(ReplicaId /*from*/, const Message& /*message*/) { return true; }
  virtual bool on_submit(const Submit& /*submit*/) { return true; }
  virtual void on_reply(Replies& /*replies*/) {}

  // The engine's own events.
  virtual void on_event(const Event& /*event*/) {}
  // Every Traitor::tick_interval().
  virtual void on_tick() {}
};

}  // namespace fnf::sim
