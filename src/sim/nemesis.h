#pragma once

#include <vector>

#include "sim/aims.h"
#include "sim/faults.h"

namespace fnf::sim {

// Decides which fault strikes whom, and when. At most f replicas at a time are lost to it, or have
// yet to recover from a loss of data, before the liveness phase.
class Nemesis final : public Observer {
 public:
  Nemesis(World& world, Testbed& testbed);

  // Ends the chaos, and heals all that can be healed.
  void calm();
  // Ends the chaos, and returns the replicas that it has healed. If the scenario allows permanent
  // faults, they are a bare quorum, and those that are convalescent: healing everything would hide
  // stalls.
  std::vector<ReplicaId> relent();
  // Once those have recovered, they take the place of others in that quorum.
  void thin_out(std::vector<ReplicaId>& healthy);

  void on_event(ReplicaId replica, const Event& event) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  struct Ambush {
    const Aim* aim = nullptr;
    // Moments to let pass, so that a fault can fall in the middle of a broadcast.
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
  Random random_;
  std::vector<Fault> repertoire_;
  std::vector<Ambush> ambushes_;
  bool relented_ = false;
};

}  // namespace fnf::sim
