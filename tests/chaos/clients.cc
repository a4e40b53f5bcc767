#include "chaos/clients.h"

#include <thread>

#include "apps/apps.h"

namespace fnf::chaos {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t kClientsPerHost = 4;
// Bounds the rate, and so the history, on a fast machine.
constexpr Duration kThinkingMax = 20ms;
// The short ones run out in mid-fault, and leave operations open.
constexpr std::array kTimeouts{100ms, 500ms, 3000ms, 3000ms};

}  // namespace

Clients::Clients(const Network& network, const Hosts& hosts, Cluster cluster, Workload& workload,
                 sim::Random random)
    : cluster_(std::move(cluster)), workload_(workload) {
  for (std::uint32_t id = 0; id < hosts.size() * kClientsPerHost; ++id) {
    const Namespace& host = network.host(hosts[id / kClientsPerHost]);
    threads_.push_back(
        std::async(std::launch::async, &Clients::run, this, std::cref(host), id, random.fork()));
  }
}

void Clients::stop() {
  stopping_ = true;
  for (std::future<void>& thread : threads_) thread.get();
}

void Clients::run(const Namespace& host, std::uint32_t id, sim::Random random) {
  const Inside inside(host);
  while (!stopping_) {
    // Each life opens new connections and sessions, whatever fault is in force.
    Client client(cluster_, make_application("kv"));
    for (std::uint32_t left = random.between(50, 2000); left > 0 && !stopping_; --left) {
      Operation operation = workload_.draw(random);
      operation.client = id;
      workload_.perform(client, std::move(operation), random.pick(kTimeouts));
      std::this_thread::sleep_for(random.up_to(kThinkingMax));
    }
  }
}

}  // namespace fnf::chaos
