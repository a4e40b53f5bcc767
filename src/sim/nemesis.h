#pragma once

#include <vector>

#include "sim/aims.h"
#include "sim/faults.h"

namespace fnf::sim {

// Decides which fault strikes whom, and when. At most f replicas are ever lost to it before the
// liveness phase.
class Nemesis final : public Observer {
 public:
  Nemesis(World& world, Testbed& testbed);

  // Ends the chaos, and returns the replicas that are healthy from now on. If the scenario allows
  // permanent faults, they are a bare quorum: healing everything would hide stalls.
  std::vector<ReplicaId> relent();

  void on_event(ReplicaId replica, const Event& event) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  struct Ambush {
    const Aim* aim = nullptr;
    // Moments to let pass, so that a fault can fall in the middle of a broadcast.
    std::uint32_t patience = 0;
  };

  void schedule();
  void act();
  template <class Matches>
  void spring(ReplicaId victim, Matches matches);
  void strike(ReplicaId victim);
  [[nodiscard]] bool can_lose_another() const;
  void abandon(std::span<const ReplicaId> outsiders);
  void heal(const std::vector<ReplicaId>& healthy);

  World& world_;
  Testbed& testbed_;
  Random random_;
  std::vector<Ambush> ambushes_;
  bool relented_ = false;
};

}  // namespace fnf::sim
