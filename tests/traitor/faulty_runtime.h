#pragma once

#include <mutex>

#include "node/runtime.h"
#include "protocol/messages/wire.h"
#include "sim/attacks/attacks.h"

namespace fnf::test {

// A real replica inside one of the simulator's traitors, the only one in its plot. Thread-safe.
class FaultyRuntime final : public Runtime {
 public:
  FaultyRuntime(const Cluster& cluster, ReplicaId self, const sim::Conduct& conduct);
  ~FaultyRuntime() override { join(); }

  [[nodiscard]] Duration tick_interval() const { return sim::Traitor::tick_interval(members()); }
  void tick();
  [[nodiscard]] std::uint64_t attacks_fired() const;

 private:
  // The traitor calls these with the mutex held. They bypass the overrides below and only queue
  // work, so none of them takes the mutex again.
  class Hands final : public sim::Hands {
   public:
    explicit Hands(FaultyRuntime& runtime) : runtime_(runtime) {}

    Instant now() override { return std::chrono::steady_clock::now(); }
    void send(ReplicaId to, Traffic traffic, SharedBytes frame) override {
      runtime_.Runtime::send(to, traffic, std::move(frame));
    }
    // A Mesh does not report its free room, and only the flooding attacks ask.
    bool has_room(ReplicaId /*to*/, Traffic /*traffic*/) override { return false; }
    void feed(ReplicaId from, SharedBytes frame) override {
      runtime_.Runtime::on_peer_frame(from, frame.view(), {});
    }
    // A forwarded bundle serves the attack as well as a client's would, because a batch here is far
    // larger than the junk that is waiting.
    void submit(Epoch epoch, SharedBytes bundle) override {
      feed(runtime_.plot_.correct.front(), encode(Message(Forward{epoch, false, bundle})));
    }

   private:
    FaultyRuntime& runtime_;
  };

  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override;
  void observe(const Event& event) override;
  void on_peer_frame(ReplicaId from, ByteView frame, Permit permit) override;
  void on_client_frame(ClientId from, ByteView frame, const Permit& permit) override;

  Hands hands_{*this};
  mutable std::mutex mutex_;
  sim::Plot plot_;
  sim::Traitor traitor_;
};

}  // namespace fnf::test
