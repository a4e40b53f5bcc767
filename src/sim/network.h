#pragma once

#include <array>
#include <vector>

#include "sim/link.h"
#include "sim/observer.h"
#include "sim/random.h"
#include "sim/scenario.h"
#include "sim/timeline.h"

namespace fnf::sim {

enum class Impairment : std::uint8_t { cut, loss, duplication, reordering, lag };

// The simulated network, which decides when, whether and how often each frame arrives. A route that
// is not impaired delivers each kind of traffic exactly once and in order.
class Network {
 public:
  Network(const Scenario& scenario, Timeline& timeline, Random random);

  void send(Endpoint from, Endpoint to, Traffic traffic, std::size_t bytes, Action deliver);

  // Affects `percent` of the frames that are sent from `from` to `to` before `end`.
  void impair(Endpoint from, Endpoint to, Impairment kind, std::uint32_t percent, Instant end);
  void heal(Endpoint from, Endpoint to);
  void make_faults_permanent();

  [[nodiscard]] const std::vector<Endpoint>& endpoints() const { return endpoints_; }
  // Whether a handshake would get through.
  [[nodiscard]] bool connects(Endpoint one, Endpoint other);
  // Whether both replicas' links will be free within `wait`, and the route is not cut.
  [[nodiscard]] bool has_room(ReplicaId from, ReplicaId to, Duration wait);
  // How long the replica's link has been busy: outwards, then inwards.
  [[nodiscard]] std::array<Duration, 2> busy_times(ReplicaId replica) const;

 private:
  // An impairment that affects `percent` of the frames until `end`.
  struct Spell {
    Instant end;
    std::uint32_t percent = 0;
  };
  struct Route {
    std::array<Spell, raw(Impairment::lag) + 1> spells;
    std::array<Instant, 2> last_arrival;  // By Traffic.
  };

  Route& route(Endpoint from, Endpoint to);
  bool strikes(const Route& route, Impairment kind);
  Instant arrival(Route& route, Traffic traffic, Instant departure);
  void arrive(Instant when, Endpoint to, Traffic traffic, Duration length, Action deliver);

  const NetworkShape shape_;
  const std::uint32_t replicas_;
  const Duration detour_max_;
  Timeline& timeline_;
  Random random_;
  std::vector<Endpoint> endpoints_;
  std::vector<Route> routes_;
  std::vector<Link> outwards_;  // By replica. Clients have unlimited bandwidth.
  std::vector<Link> inwards_;
};

}  // namespace fnf::sim
