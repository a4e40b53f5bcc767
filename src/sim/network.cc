#include "sim/network.h"

namespace fnf::sim {
namespace {

// The headers of Ethernet, IP, TCP and TLS.
constexpr std::size_t kFrameOverheadBytes = 100;

}  // namespace

Network::Network(const Scenario& scenario, Timeline& timeline, Random random)
    : shape_(scenario.network),
      replicas_(scenario.replicas),
      detour_max_(scenario.fault_length_max / 4),
      timeline_(timeline),
      random_(random),
      outwards_(replicas_),
      inwards_(replicas_) {
  for (std::uint32_t id = 0; id < replicas_; ++id)
    endpoints_.push_back(Endpoint::of(ReplicaId{id}));
  for (std::uint32_t id = 0; id < scenario.load.clients; ++id) {
    endpoints_.push_back(Endpoint::of_client(id));
  }
  routes_.resize(endpoints_.size() * endpoints_.size());
}

Network::Route& Network::route(Endpoint from, Endpoint to) {
  const auto place = [&](Endpoint end) { return end.index + (end.client ? replicas_ : 0); };
  return routes_[place(from) * endpoints_.size() + place(to)];
}

bool Network::strikes(const Route& route, Impairment kind) {
  const Spell& spell = route.spells[raw(kind)];
  return timeline_.now() < spell.end && random_.percent(spell.percent);
}

void Network::send(Endpoint from, Endpoint to, Traffic traffic, std::size_t bytes, Action deliver) {
  const Duration length((bytes + kFrameOverheadBytes) * 8000 / shape_.megabits_per_second);
  const Instant now = timeline_.now();
  const Instant departure = from.client ? now : outwards_[from.index].carry(now, traffic, length);
  Route& path = route(from, to);
  if (strikes(path, Impairment::cut) || strikes(path, Impairment::loss)) return;
  const auto is_far = [&](Endpoint end) {
    return !end.client && end.index == raw(shape_.far->first);
  };
  const Duration further =
      shape_.far && (is_far(from) || is_far(to)) ? shape_.far->second : Duration();
  const Instant when = arrival(path, traffic, departure + further);
  if (strikes(path, Impairment::duplication)) {
    arrive(when + random_.up_to(detour_max_), to, traffic, length, deliver);
  }
  arrive(when, to, traffic, length, std::move(deliver));
}

Instant Network::arrival(Route& route, Traffic traffic, Instant departure) {
  Instant when = departure + shape_.delay + random_.up_to(shape_.jitter);
  if (strikes(route, Impairment::reordering)) return when + random_.up_to(detour_max_);
  if (strikes(route, Impairment::lag)) when += random_.up_to(detour_max_);
  Instant& last = route.last_arrival[raw(traffic)];
  return last = std::max(last, when);
}

void Network::arrive(Instant when, Endpoint to, Traffic traffic, Duration length, Action deliver) {
  if (to.client) return timeline_.at(when, std::move(deliver));
  timeline_.at(when, [this, to, traffic, length, deliver = std::move(deliver)]() mutable {
    timeline_.at(inwards_[to.index].carry(timeline_.now(), traffic, length), std::move(deliver));
  });
}

void Network::impair(Endpoint from, Endpoint to, Impairment kind, std::uint32_t percent,
                     Instant end) {
  route(from, to).spells[raw(kind)] = {end, percent};
}

void Network::heal(Endpoint from, Endpoint to) { route(from, to).spells = {}; }

void Network::make_faults_permanent() {
  for (Route& path : routes_) {
    for (Spell& spell : path.spells) {
      if (timeline_.now() < spell.end) spell.end = kNever;
    }
  }
}

bool Network::connects(Endpoint one, Endpoint other) {
  return !strikes(route(one, other), Impairment::cut) &&
         !strikes(route(other, one), Impairment::cut);
}

bool Network::has_room(ReplicaId from, ReplicaId to, Duration wait) {
  return std::max(outwards_[raw(from)].free_from(), inwards_[raw(to)].free_from()) <
             timeline_.now() + wait &&
         connects(Endpoint::of(from), Endpoint::of(to));
}

std::array<Duration, 2> Network::busy_times(ReplicaId replica) const {
  const Instant now = timeline_.now();
  return {outwards_[raw(replica)].busy_time(now), inwards_[raw(replica)].busy_time(now)};
}

}  // namespace fnf::sim
