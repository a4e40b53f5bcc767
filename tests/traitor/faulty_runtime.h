#pragma once

#include <mutex>

#include "base/token_bucket.h"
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
    // A Mesh does not report its free room. It drops what it cannot queue, so one frame in each
    // tick is harmless.
    bool has_room(ReplicaId to, Traffic /*traffic*/) override {
      return rooms_[to].take(now(), runtime_.tick_interval() / 2, {});
    }
    void feed(ReplicaId from, SharedBytes frame) override {
      runtime_.Runtime::on_peer_frame(from, frame.view(), {});
    }
    void submit(Epoch epoch, SharedBytes bundle) override;

   private:
    FaultyRuntime& runtime_;
    std::map<ReplicaId, TokenBucket> rooms_;
    bool connected_ = false;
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
