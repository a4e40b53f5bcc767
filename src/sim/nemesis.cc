#include "sim/nemesis.h"

#include <algorithm>

namespace fnf::sim {

Nemesis::Nemesis(World& world, Testbed& testbed)
    : world_(world), testbed_(testbed), random_(world.random.fork()) {
  if (world.scenario.faults != Faults::none) schedule();
}

void Nemesis::schedule() {
  world_.timeline.after(random_.up_to(world_.scenario.fault_gap_max), [this] { act(); });
}

void Nemesis::act() {
  if (relented_) return;
  schedule();
  if (random_.percent(50)) return strike(random_.pick(testbed_.replica_ids()));
  const std::span<const Aim> aims = all_aims();
  ambushes_.push_back({&aims[random_.below(aims.size())], random_.below(world_.members().size())});
}

template <class Matches>
void Nemesis::spring(ReplicaId victim, Matches matches) {
  for (auto ambush = ambushes_.begin(); ambush != ambushes_.end(); ++ambush) {
    if (!matches(*ambush->aim) || ambush->patience-- > 0) continue;
    world_.observers.tell(&Observer::on_fault, ambush->aim->name, victim);
    ambushes_.erase(ambush);
    return strike(victim);
  }
}

void Nemesis::on_event(ReplicaId replica, const Event& event) {
  spring(replica, [&](const Aim& aim) { return aim.event == event.kind; });
}

void Nemesis::on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) {
  spring(from, [&](const Aim& aim) { return aim.message != nullptr && aim.message(message); });
}

void Nemesis::strike(ReplicaId victim) {
  const bool expendable = can_lose_another() && !testbed_.replica(victim).doomed();
  Fault fault = random_.pick(all_faults());
  while (fault.permanent && !expendable) fault = random_.pick(all_faults());
  const Instant end = world_.timeline.now() + random_.up_to(world_.scenario.fault_length_max);
  world_.observers.tell(&Observer::on_fault, fault.name, victim);
  fault.inject({testbed_, random_, victim, end});
}

bool Nemesis::can_lose_another() const {
  const std::vector<ReplicaId>& all = testbed_.replica_ids();
  const auto lost = std::count_if(all.begin(), all.end(),
                                  [&](ReplicaId id) { return testbed_.replica(id).doomed(); });
  return world_.scenario.faults == Faults::all && lost < faults_max(world_.members().size());
}

std::vector<ReplicaId> Nemesis::relent() {
  relented_ = true;
  ambushes_.clear();
  std::vector<ReplicaId> healthy = testbed_.replica_ids();
  std::erase_if(healthy, [&](ReplicaId id) { return testbed_.replica(id).doomed(); });
  const std::uint32_t quorum = world_.members().quorum();
  if (world_.scenario.faults == Faults::all && healthy.size() >= quorum) {
    random_.shuffle(healthy);
    abandon(std::span(healthy).subspan(quorum));
    healthy.resize(quorum);
  }
  heal(healthy);
  return healthy;
}

// An outsider that limps on is a faulty replica, and the protocol promises to bear only f of those.
// Where more than f can be spared, the others must be silent.
void Nemesis::abandon(std::span<const ReplicaId> outsiders) {
  testbed_.network().make_faults_permanent();
  std::uint32_t limping = 0;
  for (const ReplicaId id : outsiders) {
    if (random_.percent(50) && ++limping <= faults_max(world_.members().size())) {
      testbed_.replica(id).make_faults_permanent();
    } else {
      world_.observers.tell(&Observer::on_fault, "crash", id);
      testbed_.replica(id).crash();
    }
  }
}

void Nemesis::heal(const std::vector<ReplicaId>& healthy) {
  std::vector<Endpoint> ends = testbed_.network().endpoints();
  std::erase_if(ends, [](Endpoint end) { return !end.client; });
  for (const ReplicaId id : healthy) {
    testbed_.replica(id).heal();
    ends.push_back(Endpoint::of(id));
  }
  for (const Endpoint from : ends) {
    for (const Endpoint to : ends) testbed_.network().heal(from, to);
  }
}

}  // namespace fnf::sim
