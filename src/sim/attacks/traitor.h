#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "sim/attacks/attack.h"
#include "sim/attacks/plot.h"

namespace fnf::sim {

// What a faulty replica's wrapper needs from the simulator, or from a real process.
class Hands {
 public:
  virtual ~Hands() = default;

  [[nodiscard]] virtual Instant now() = 0;
  virtual void send(ReplicaId to, Traffic traffic, SharedBytes frame) = 0;
  // Whether the connection would take another frame at once.
  [[nodiscard]] virtual bool has_room(ReplicaId to, Traffic traffic) = 0;
  // Hands the engine inside a frame, as if from that peer.
  virtual void feed(ReplicaId from, SharedBytes frame) = 0;
  // The same for a bundle, as if from the faulty client.
  virtual void submit(Epoch epoch, SharedBytes bundle) = 0;
};

// The wrapper around one faulty replica's correct engine. One thread uses it at a time.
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

  // For the host. The engine's frames go no further by themselves; others do if these say so.
  void on_send(ReplicaId to, Traffic traffic, SharedBytes frame);
  bool on_receive(ReplicaId from, ByteView frame);
  bool on_client_frame(ByteView frame);
  SharedBytes on_answer(SharedBytes frame);
  void on_event(const Event& event);
  void on_tick();

  // For attacks. Nothing that they send passes through other attacks.
  void send(ReplicaId to, const Message& message);
  void feed(ReplicaId from, const Message& message);
  void after(Duration delay, std::function<void()> action) {
    later_.emplace(hands.now() + delay, std::move(action));
  }
  // Counts an attack. Returns false, for a message that is dropped.
  bool fire() {
    ++plot.attacks_fired;
    return false;
  }

  [[nodiscard]] Duration timeout() const { return plot.members.progress_timeout(); }
  // Empty if the replica leads nothing in this epoch.
  [[nodiscard]] std::optional<BucketId> bucket_of(ReplicaId leader) const;

 private:
  std::multimap<Instant, std::function<void()>> later_;
};

}  // namespace fnf::sim
