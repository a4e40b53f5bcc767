#include "sim/faults.h"

#include <array>

namespace fnf::sim {
namespace {

ReplicaHost& host(const Strike& strike) { return strike.testbed.replica(strike.victim); }

// Splits the machines in two. The first side has the victim and about `percent` of the others.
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

// Impairs either the victim's routes or all routes.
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

void kill(const Strike& strike) { host(strike).kill_until(strike.end); }
void cut_power(const Strike& strike) { host(strike).cut_power_until(strike.end); }
void fill_disk(const Strike& strike) { host(strike).fail_disk_until({.writes = true}, strike.end); }
void fail_syncs_a_while(const Strike& strike) {
  host(strike).fail_disk_until({.syncs = true}, strike.end);
}

Duration length(const Strike& strike) { return strike.end - host(strike).now(); }

void cut_power_in_sync(const Strike& strike) {
  host(strike).cut_power_at(0, Write::sync, length(strike));
}

// Most calls are the journal's writes and syncs, so picking only by count would seldom hit the rare
// kinds. Some strikes therefore pick a kind of call.
void cut_power_at_write(const Strike& strike) {
  if (strike.random.percent(40)) {
    return host(strike).cut_power_at(strike.random.below(40U), std::nullopt, length(strike));
  }
  const Write kind{strike.random.below<std::uint8_t>(raw(Write::install) + 1)};
  host(strike).cut_power_at(kind == Write::install ? 0 : strike.random.below(3U), kind,
                            length(strike));
}

// Cuts the power at one of the next start's first `calls` disk calls. Recovery makes about five,
// and three times as many if it starts over.
void cut_next_start(const Strike& strike, std::uint32_t calls) {
  host(strike).cut_power_at(strike.random.below(calls), std::nullopt, length(strike) / 4);
}

void cut_power_in_recovery(const Strike& strike) {
  if (strike.random.percent(50)) {
    kill(strike);
  } else {
    cut_power(strike);
  }
  cut_next_start(strike, 6);
}

void cut_all_power(const Strike& strike) {
  for (const ReplicaId id : strike.testbed.correct_ids()) {
    ReplicaHost& each = strike.testbed.replica(id);
    if (strike.random.percent(50)) {
      each.cut_power_at(0, Write::sync, length(strike));
    } else {
      each.cut_power_until(strike.end);
    }
  }
}

// Keeps the victim away for so long that peers with small journals prune the epoch that it was in.
void keep_away(const Strike& strike) {
  Strike longer = strike;
  longer.end += 3 * strike.progress_timeout;
  return strike.random.percent(50) ? isolate(longer) : cut_power(longer);
}

template <Loss Kind>
void lose(const Strike& strike) {
  host(strike).lose(Kind, strike.end);
  if (strike.random.percent(35)) cut_next_start(strike, 20);
}

constexpr auto kFaults = std::to_array<Fault>({
    {"isolation", Charge::time, isolate},
    {"partition", Charge::time, partition},
    {"one_way_partition", Charge::time, partition_one_way},
    {"loss", Charge::time, degrade<Impairment::loss>},
    {"duplication", Charge::time, degrade<Impairment::duplication>},
    {"reordering", Charge::time, degrade<Impairment::reordering>},
    {"lag", Charge::time, degrade<Impairment::lag>},
    {"broken_connections", Charge::time, break_connections},
    {"pause", Charge::time, pause},
    {"slow_down", Charge::time, slow_down},
    {"disk_stall", Charge::time, stall_disk},
    {"long_absence", Charge::time, keep_away},
    {"kill", Charge::time, kill},
    {"power_cut", Charge::time, cut_power},
    {"power_cut_in_sync", Charge::time, cut_power_in_sync},
    {"power_cut_everywhere", Charge::time, cut_all_power},
    {"power_cut_at_write", Charge::time, cut_power_at_write},
    {"power_cut_in_recovery", Charge::time, cut_power_in_recovery},
    {"full_disk_that_clears", Charge::time, fill_disk},
    {"failed_sync_that_clears", Charge::time, fail_syncs_a_while},
    {"wipe", Charge::data, lose<Loss::everything>},
    {"lost_journal", Charge::data, lose<Loss::journal>},
    {"lost_state", Charge::data, lose<Loss::state>},
    {"flipped_byte", Charge::data, lose<Loss::record>},
    {"failed_write", Charge::replica, fail_writes},
    {"failed_sync", Charge::replica, fail_syncs},
    {"crash", Charge::replica, crash},
});

}  // namespace

std::span<const Fault> all_faults() { return kFaults; }

}  // namespace fnf::sim
