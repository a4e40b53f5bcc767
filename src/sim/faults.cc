#include "sim/faults.h"

#include <array>

namespace fnf::sim {
namespace {

ReplicaHost& host(const Strike& strike) { return strike.testbed.replica(strike.victim); }

// The victim with `percent` of the other machines, and the rest.
std::array<std::vector<Endpoint>, 2> split(const Strike& strike, std::uint32_t percent) {
  std::array<std::vector<Endpoint>, 2> sides;
  for (const Endpoint end : strike.testbed.network().endpoints()) {
    const bool victim = !end.client && end.index == raw(strike.victim);
    sides[victim || strike.random.percent(percent) ? 0 : 1].push_back(end);
  }
  return sides;
}

void impair(const Strike& strike, std::span<const Endpoint> senders,
            std::span<const Endpoint> receivers, Impairment kind, std::uint32_t percent) {
  for (const Endpoint from : senders) {
    for (const Endpoint to : receivers) {
      strike.testbed.network().impair(from, to, kind, percent, strike.end);
    }
  }
}

void separate(const Strike& strike, std::uint32_t with_victim_percent, Impairment kind,
              std::uint32_t percent) {
  const auto [near, far] = split(strike, with_victim_percent);
  impair(strike, near, far, kind, percent);
  impair(strike, far, near, kind, percent);
}

void isolate(const Strike& strike) { separate(strike, 0, Impairment::cut, 100); }
void partition(const Strike& strike) { separate(strike, 35, Impairment::cut, 100); }

void partition_one_way(const Strike& strike) {
  const auto sides = split(strike, 20);
  const std::size_t mute = strike.random.below(sides.size());
  impair(strike, sides[mute], sides[1 - mute], Impairment::cut, 100);
}

// Around the victim, or everywhere.
template <Impairment Kind>
void degrade(const Strike& strike) {
  const std::uint32_t percent = strike.random.between(5, 60);
  if (strike.random.percent(50)) return separate(strike, 0, Kind, percent);
  const std::vector<Endpoint>& all = strike.testbed.network().endpoints();
  impair(strike, all, all, Kind, percent);
}

void break_connections(const Strike& strike) {
  for (const Endpoint end : strike.testbed.network().endpoints()) {
    if (!end.client) continue;
    for (const ReplicaId replica : strike.testbed.replica_ids()) {
      const std::optional<ClientId> id = strike.testbed.client(end.index).connection_to(replica);
      if (id && (replica == strike.victim || strike.random.percent(20)))
        strike.testbed.hang_up(*id);
    }
  }
}

void pause(const Strike& strike) { host(strike).processor().pause_until(strike.end); }

void slow_down(const Strike& strike) {
  host(strike).processor().slow_down(strike.random.between(2, 20), strike.end);
}

void stall_disk(const Strike& strike) { host(strike).stall_disk_until(strike.end); }
void fail_writes(const Strike& strike) { host(strike).break_disk({.writes = true}); }
void fail_syncs(const Strike& strike) { host(strike).break_disk({.syncs = true}); }
void crash(const Strike& strike) { host(strike).crash(); }

void cut_power(const Strike& strike) { host(strike).cut_power_until(strike.end, false); }
void cut_power_in_sync(const Strike& strike) { host(strike).cut_power_until(strike.end, true); }

void cut_all_power(const Strike& strike) {
  for (const ReplicaId id : strike.testbed.replica_ids()) {
    strike.testbed.replica(id).cut_power_until(strike.end, strike.random.percent(50));
  }
}

constexpr auto kFaults = std::to_array<Fault>({
    {"isolation", false, isolate},
    {"partition", false, partition},
    {"one_way_partition", false, partition_one_way},
    {"loss", false, degrade<Impairment::loss>},
    {"duplication", false, degrade<Impairment::duplication>},
    {"reordering", false, degrade<Impairment::reordering>},
    {"lag", false, degrade<Impairment::lag>},
    {"broken_connections", false, break_connections},
    {"pause", false, pause},
    {"slow_down", false, slow_down},
    {"disk_stall", false, stall_disk},
    {"power_cut", false, cut_power},
    {"power_cut_in_sync", false, cut_power_in_sync},
    {"power_cut_everywhere", false, cut_all_power},
    {"failed_write", true, fail_writes},
    {"failed_sync", true, fail_syncs},
    {"crash", true, crash},
});

}  // namespace

std::span<const Fault> all_faults() { return kFaults; }

}  // namespace fnf::sim
