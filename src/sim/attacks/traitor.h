#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "protocol/schedule/schedule.h"
#include "sim/attacks/attack.h"
#include "sim/attacks/plot.h"

namespace fnf::sim {

// The clock and network access that a Traitor needs. The simulator provides them, and so does the
// test program that runs a faulty replica as a real process.
class Hands {
 public:
  virtual ~Hands() = default;

  [[nodiscard]] virtual Instant now() = 0;
  virtual void send(ReplicaId to, Traffic traffic, SharedBytes frame) = 0;
  // Whether the connection would take another frame at once.
  [[nodiscard]] virtual bool has_room(ReplicaId to, Traffic traffic) = 0;
  // Hands the wrapped engine a frame, as if it came from that peer.
  virtual void feed(ReplicaId from, SharedBytes frame) = 0;
  // Hands the wrapped engine a bundle, as if it came from the faulty client.
  virtual void submit(Epoch epoch, SharedBytes bundle) = 0;
};

// Makes a replica Byzantine by wrapping its correct engine in a list of attacks. Only one thread
// may use a Traitor at a time.
class Traitor {
 public:
  Traitor(Plot& shared, ReplicaId id, Hands& host)
      : plot(shared), self(id), hands(host), configuration(first_configuration(shared.members)) {}

  static Duration tick_interval(const Membership& members) {
    return members.progress_timeout() / 100;
  }

  Plot& plot;
  const ReplicaId self;
  Hands& hands;
  Configuration configuration;  // The host keeps it up to date.
  std::vector<std::unique_ptr<Attack>> attacks;

  // The host calls these. on_send() takes over the engine's outgoing frames, and sends those that
  // the attacks allow. The host delivers an incoming frame only if its method returns true.
  void on_send(ReplicaId to, Traffic traffic, SharedBytes frame);
  bool on_receive(ReplicaId from, ByteView frame);
  bool on_client_frame(ByteView frame);
  SharedBytes on_answer(SharedBytes frame);
  void on_event(const Event& event);
  void on_tick();

  // Attacks call these. What they send does not pass through the other attacks.
  void send(ReplicaId to, const Message& message);
  void feed(ReplicaId from, const Message& message);
  void after(Duration delay, std::function<void()> action) {
    later_.emplace(hands.now() + delay, std::move(action));
  }
  // Counts one attack for the report. Returns false, so that `return fire()` drops the message.
  bool fire() {
    ++plot.attacks_fired;
    return false;
  }

  [[nodiscard]] Duration timeout() const { return plot.members.progress_timeout(); }
  // Returns one of the leader's buckets, or nothing if it has none in this epoch.
  [[nodiscard]] std::optional<BucketId> bucket_of(ReplicaId leader) const;

 private:
  std::multimap<Instant, std::function<void()>> later_;
};

}  // namespace fnf::sim
