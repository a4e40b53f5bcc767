#pragma once

#include "protocol/messages/client_messages.h"
#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

class Plot;
class Traitor;

// One way in which a faulty replica misbehaves. The replica runs a correct engine, and the attack
// filters that engine's input and output. A method that returns bool says whether the message is
// passed on, and may change it first if it is not const.
class Attack {
 public:
  explicit Attack(Traitor& traitor);
  virtual ~Attack() = default;

  // These see only the traffic with correct replicas.
  virtual bool on_send(ReplicaId /*to*/, Message& /*message*/) { return true; }
  virtual bool on_receive(ReplicaId /*from*/, const Message& /*message*/) { return true; }
  virtual bool on_submit(const Submit& /*submit*/) { return true; }
  virtual void on_reply(Replies& /*replies*/) {}
  virtual void on_read_answers(ReadAnswers& /*all*/) {}

  // Called for each event of the replica's own engine.
  virtual void on_event(const Event& /*event*/) {}
  // Called every Traitor::tick_interval().
  virtual void on_tick() {}

 protected:
  Traitor& traitor_;
  Plot& plot_;
};

}  // namespace fnf::sim
