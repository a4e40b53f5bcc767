#pragma once

#include <map>
#include <memory>
#include <set>

#include "sim/testbed.h"

namespace fnf::sim {

// The adversary that runs two correct engines under each faulty identity, which makes them
// equivocate without any attack code. Each correct replica hears only one of the two, and which one
// keeps changing. During the chaos phase the two sides are often cut off from each other too.
class Twins final : public Adversary {
 public:
  Twins();
  ~Twins() override;

  void start(World& world, Testbed& testbed) override;
  void intercept(PeerFrame frame, const Transmit& transmit) override;
  bool admit(const PeerFrame& frame) override;
  bool admit(const Connection& connection, const SharedBytes& frame) override;
  void end_partitions() override { partitions_ = false; }
  // Counts the frames that the second engines have sent to correct replicas.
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
  std::set<ClientId> opened_;        // The connections that the second engines know.
  std::set<ReplicaId> second_side_;  // The correct replicas that hear the second engines.
  bool partitions_ = true;
  std::uint64_t attacks_fired_ = 0;
};

}  // namespace fnf::sim
