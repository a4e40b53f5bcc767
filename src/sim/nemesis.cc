#include "sim/nemesis.h"

#include <algorithm>

namespace fnf::sim {
namespace {

// Chooses the kinds of fault for one run. With all kinds in play, any given pair seldom coincides.
// So half the runs use only a few kinds, and favour those that lose data.
std::vector<Fault> draw_repertoire(Random& random) {
  const bool all = random.percent(50);
  std::vector<Fault> faults;
  while (std::ranges::count(faults, Charge::time, &Fault::cost) == 0) {
    faults.clear();
    for (const Fault& fault : all_faults()) {
      if (all || random.percent(fault.cost == Charge::data ? 60 : 20)) faults.push_back(fault);
    }
  }
  return faults;
}

}  // namespace

Nemesis::Nemesis(World& world, Testbed& testbed)
    : world_(world), testbed_(testbed), repertoire_(draw_repertoire(random_)) {
  if (world.scenario.faults) schedule();
}

void Nemesis::schedule() {
  world_.timeline.after(random_.up_to(world_.scenario.fault_gap_max), [this] { act(); });
}

void Nemesis::act() {
  if (relented_) return;
  schedule();
  if (random_.percent(50)) return strike(random_.pick(testbed_.correct_ids()));
  const std::span<const Aim> aims = all_aims();
  lay_ambush(aims[random_.below(aims.size())]);
}

void Nemesis::lay_ambush(const Aim& aim) {
  const bool once = aim.of_recovery && aim.event;
  ambushes_.push_back({&aim, once ? 0 : random_.below(world_.members().size())});
}

template <class Matches>
void Nemesis::spring(ReplicaId victim, Matches matches) {
  for (auto ambush = ambushes_.begin(); ambush != ambushes_.end(); ++ambush) {
    if (!matches(*ambush->aim) || ambush->events_to_skip-- > 0) continue;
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
  const bool expendable = can_lose(victim);
  Fault fault = random_.pick(repertoire_);
  while (fault.cost != Charge::time && !expendable) fault = random_.pick(repertoire_);
  const Instant end = world_.timeline.now() + random_.up_to(world_.scenario.fault_length_max);
  world_.observers.tell(&Observer::on_fault, fault.name, victim);
  fault.inject({testbed_, random_, victim, end, world_.members().progress_timeout()});
  if (fault.cost != Charge::data) return;
  for (const Aim& aim : all_aims()) {
    if (aim.of_recovery && random_.percent(20)) lay_ambush(aim);
  }
}

bool Nemesis::can_lose(ReplicaId victim) const {
  if (testbed_.replica(victim).doomed()) return false;
  const auto lost = std::ranges::count_if(testbed_.replica_ids(), [&](ReplicaId id) {
    const ReplicaHost& host = testbed_.replica(id);
    return id == victim || world_.scenario.is_faulty(id) || host.doomed() || host.convalescent();
  });
  return lost <= faults_max(world_.members().size());
}

void Nemesis::calm() {
  relented_ = true;
  ambushes_.clear();
  heal(testbed_.replica_ids());
}

std::vector<ReplicaId> Nemesis::relent() {
  relented_ = true;
  ambushes_.clear();
  std::vector<ReplicaId> healthy;
  std::vector<ReplicaId> sound;
  for (const ReplicaId id : testbed_.correct_ids()) {
    const ReplicaHost& host = testbed_.replica(id);
    if (!host.doomed()) (host.convalescent() ? healthy : sound).push_back(id);
  }
  const std::uint32_t quorum = world_.members().quorum();
  if (world_.scenario.faults && sound.size() >= quorum) {
    random_.shuffle(sound);
    abandon(std::span(sound).subspan(quorum), healthy.size() + world_.scenario.faulty.size());
    sound.resize(quorum);
  }
  healthy.insert(healthy.end(), sound.begin(), sound.end());
  // The faulty replicas' network is healed too, so that the adversary can do its worst.
  std::vector<ReplicaId> healed = world_.scenario.faulty;
  healed.insert(healed.end(), healthy.begin(), healthy.end());
  heal(healed);
  return healthy;
}

void Nemesis::thin_out(std::vector<ReplicaId>& healthy) {
  if (!world_.scenario.faults) return;
  for (; healthy.size() > world_.members().quorum(); healthy.pop_back()) crash(healthy.back());
}

// Leaves the replicas outside the healthy quorum broken. One that keeps running with a permanent
// fault counts as faulty, and the protocol tolerates only f of those, so any more are crashed.
void Nemesis::abandon(std::span<const ReplicaId> outsiders, std::size_t limping) {
  testbed_.network().make_faults_permanent();
  for (const ReplicaId id : outsiders) {
    if (random_.percent(50) && ++limping <= faults_max(world_.members().size())) {
      testbed_.replica(id).make_faults_permanent();
    } else {
      crash(id);
    }
  }
}

void Nemesis::crash(ReplicaId victim) {
  world_.observers.tell(&Observer::on_fault, "crash", victim);
  testbed_.replica(victim).crash();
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
