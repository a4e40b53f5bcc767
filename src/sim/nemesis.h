#pragma once

#include <vector>

#include "sim/aims.h"
#include "sim/faults.h"

namespace fnf::sim {

// Injects the benign faults: it decides which fault strikes which replica, and when. Until the
// liveness phase, at most f replicas at a time are Byzantine, stopped for good, or still recovering
// from a loss of data.
class Nemesis final : public Observer {
 public:
  Nemesis(World& world, Testbed& testbed);

  // Stops injecting faults, and heals everything that can be healed.
  void calm();
  // Stops injecting faults, and returns the replicas that it has healed. If the scenario has
  // faults, it heals only a bare quorum and the replicas that are recovering lost data, because
  // healing all of them would hide stalls.
  std::vector<ReplicaId> relent();
  // Call this once those replicas have recovered. It crashes others until a bare quorum is left, so
  // that progress depends on the recovered ones.
  void thin_out(std::vector<ReplicaId>& healthy);

  void on_event(ReplicaId replica, const Event& event) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  // A fault that waits for some replica to reach the moment that `aim` describes.
  struct Ambush {
    const Aim* aim = nullptr;
    // How many such moments to let pass first, so that a fault can fall in the middle of a
    // broadcast.
    std::uint32_t events_to_skip = 0;
  };

  void schedule();
  void act();
  template <class Matches>
  void spring(ReplicaId victim, Matches matches);
  void strike(ReplicaId victim);
  void lay_ambush(const Aim& aim);
  [[nodiscard]] bool can_lose(ReplicaId victim) const;
  void abandon(std::span<const ReplicaId> outsiders, std::size_t limping);
  void crash(ReplicaId victim);
  void heal(const std::vector<ReplicaId>& healthy);

  World& world_;
  Testbed& testbed_;
  Random random_ = world_.random.fork();
  std::vector<Fault> repertoire_;
  std::vector<Ambush> ambushes_;
  bool relented_ = false;
};

}  // namespace fnf::sim
