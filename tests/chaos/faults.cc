#include "chaos/faults.h"

#include <array>

namespace fnf::chaos {
namespace {

using namespace std::chrono_literals;
using sim::Random;

struct Sides {
  Hosts chosen;
  Hosts rest;
};

std::uint32_t size(Testbed& testbed) { return testbed.replicas().cluster().replicas(); }

Sides choose(Testbed& testbed, Random& random, std::uint32_t least, std::uint32_t most) {
  Hosts ids = testbed.replicas().all();
  random.shuffle(ids);
  const auto border = ids.begin() + random.between(least, most);
  return {{ids.begin(), border}, {border, ids.end()}};
}

Injury kill(Testbed& testbed, const Hosts& victims) {
  Replicas& replicas = testbed.replicas();
  bool fired = true;
  // Stopping is quicker than dying, so none outlives another by much.
  for (const Host id : victims) replicas.pause(id);
  for (const Host id : victims) fired &= replicas.kill(id);
  return {victims, [&replicas, victims, fired] {
            for (const Host id : victims) replicas.start(id);
            return fired;
          }};
}

Injury kill_one(Testbed& testbed, Random& random) {
  return kill(testbed, choose(testbed, random, 1, 1).chosen);
}

Injury kill_several(Testbed& testbed, Random& random) {
  return kill(testbed, choose(testbed, random, 2, size(testbed) - 1).chosen);
}

Injury kill_all(Testbed& testbed, Random& /*random*/) {
  return kill(testbed, testbed.replicas().all());
}

Injury wipe(Testbed& testbed, Random& random) {
  Replicas& replicas = testbed.replicas();
  const Host victim = random.below(size(testbed));
  replicas.wipe(victim);
  return {{victim}, [&replicas, victim] {
            replicas.start(victim);
            return true;
          }};
}

Injury pause(Testbed& testbed, Random& random) {
  Replicas& replicas = testbed.replicas();
  const Hosts victims = choose(testbed, random, 1, size(testbed) / 2).chosen;
  bool fired = false;
  for (const Host id : victims) fired |= replicas.pause(id);
  return {victims, [&replicas, victims, fired] {
            for (const Host id : victims) replicas.resume(id);
            return fired;
          }};
}

Injury separate(Network& network, const Sides& sides) {
  const Network::Cut out = network.cut(sides.chosen, sides.rest, Network::Drop::everything);
  const Network::Cut in = network.cut(sides.rest, sides.chosen, Network::Drop::everything);
  return {sides.chosen, [&network, out, in] { return network.heal(out) + network.heal(in) > 0; }};
}

// Clients still reach both sides, so a replica that answered on its own would be heard.
Injury isolate(Testbed& testbed, Random& random) {
  return separate(testbed.network(), choose(testbed, random, 1, 1));
}

Injury split(Testbed& testbed, Random& random) {
  return separate(testbed.network(), choose(testbed, random, 2, size(testbed) / 2));
}

Injury cut_one_way(Testbed& testbed, Random& random) {
  Network& network = testbed.network();
  const Sides sides = choose(testbed, random, 1, size(testbed) - 1);
  const Network::Cut cut = network.cut(sides.chosen, sides.rest, Network::Drop::data);
  return {sides.chosen, [&network, cut] { return network.heal(cut) > 0; }};
}

Injury cut_clients(Testbed& testbed, Random& random) {
  const Hosts victims = choose(testbed, random, 1, size(testbed) - 1).chosen;
  Hosts clients = testbed.client_hosts();
  if (random.percent(50)) clients = {random.pick(clients)};
  return separate(testbed.network(), {victims, clients});
}

Injury jump(Testbed& testbed, Random& random, Clocks::Which clock, Duration by) {
  Replicas& replicas = testbed.replicas();
  const Hosts victims = choose(testbed, random, 1, size(testbed)).chosen;
  for (const Host id : victims) replicas.clocks(id).jump(clock, by);
  return {victims, [&replicas, victims, clock] {
            bool fired = false;
            for (const Host id : victims) fired |= replicas.clocks(id).was_read_since_jump(clock);
            return fired;
          }};
}

constexpr std::array<Duration, 4> kWallJumps{1s, 10min, 24h, 100 * 24h};
constexpr std::array<Duration, 4> kMonotonicJumps{300ms, 2s, 1min, 1h};

Injury wall_forwards(Testbed& testbed, Random& random) {
  return jump(testbed, random, Clocks::kWall, random.pick(kWallJumps));
}

Injury wall_back(Testbed& testbed, Random& random) {
  return jump(testbed, random, Clocks::kWall, -random.pick(kWallJumps));
}

Injury monotonic_forwards(Testbed& testbed, Random& random) {
  return jump(testbed, random, Clocks::kMonotonic, random.pick(kMonotonicJumps));
}

constexpr auto kFaults = std::to_array<Fault>({
    {"kill_one", kill_one},
    {"kill_several", kill_several},
    {"kill_all", kill_all},
    {.name = "wipe", .inflict = wipe, .loses_data = true},
    {"pause", pause},
    {"isolate", isolate},
    {"split", split},
    {"cut_one_way", cut_one_way},
    {"cut_clients", cut_clients},
    {"wall_forwards", wall_forwards},
    {"wall_back", wall_back},
    {"monotonic_forwards", monotonic_forwards},
});

}  // namespace

std::span<const Fault> all_faults() { return kFaults; }

}  // namespace fnf::chaos
