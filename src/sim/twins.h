#pragma once

#include <map>
#include <memory>
#include <set>

#include "sim/testbed.h"

namespace fnf::sim {

// Runs two correct engines under each faulty identity. Every correct replica hears one of them, and
// which one keeps changing. During the chaos the two sides are also cut off from each other.
class Twins final : public Adversary {
 public:
  Twins();
  ~Twins() override;

  void start(World& world, Testbed& testbed) override;
  void intercept(PeerFrame frame, const Transmit& transmit) override;
  bool admit(const PeerFrame& frame) override;
  bool admit(const Connection& connection, const SharedBytes& frame) override;
  void end_partitions() override { partitions_ = false; }
  // The frames of the second engines that reached a correct replica.
  [[nodiscard]] std::uint64_t attacks_fired() const override { return attacks_fired_; }

 private:
  class SecondWire;

  void regroup();
  void send_from_second(const PeerFrame& frame);

  World* world_ = nullptr;
  Testbed* testbed_ = nullptr;
  Random random_{0};
  std::unique_ptr<SecondWire> wire_;
  std::map<ReplicaId, ReplicaHost> seconds_;
  std::set<ClientId> opened_;        // At the second engines.
  std::set<ReplicaId> second_side_;  // Correct replicas.
  bool partitions_ = true;
  std::uint64_t attacks_fired_ = 0;
};

}  // namespace fnf::sim
