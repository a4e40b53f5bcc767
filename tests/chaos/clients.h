#pragma once

#include <future>

#include "chaos/network.h"
#include "chaos/workload.h"

namespace fnf::chaos {

// Several clients on each of some hosts, each a thread that performs one operation at a time.
class Clients {
 public:
  Clients(const Network& network, const Hosts& hosts, Cluster cluster, Workload& workload,
          sim::Random random);
  ~Clients() { stopping_ = true; }
  Clients(const Clients&) = delete;
  Clients& operator=(const Clients&) = delete;

  // Waits for their last operations, and throws what any of them threw.
  void stop();

 private:
  void run(const Namespace& host, std::uint32_t id, sim::Random random);

  Cluster cluster_;
  Workload& workload_;
  std::atomic<bool> stopping_ = false;
  std::vector<std::future<void>> threads_;
};

}  // namespace fnf::chaos
