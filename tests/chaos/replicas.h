#pragma once

#include <deque>
#include <memory>

#include "chaos/clocks.h"
#include "chaos/network.h"
#include "fnf/status.h"

namespace fnf::chaos {

// A cluster whose replica i runs on host i, with clocks of its own.
class Replicas {
 public:
  // Starts them. Replica i's log, over all its lives, ends up in `logs`/replica-i.log.
  Replicas(const Network& network, std::filesystem::path folder, std::filesystem::path logs,
           const ClusterOptions& options);
  ~Replicas();
  Replicas(const Replicas&) = delete;
  Replicas& operator=(const Replicas&) = delete;

  [[nodiscard]] const Cluster& cluster() const { return cluster_; }
  [[nodiscard]] Hosts all() const;

  // Each returns false, and does nothing, if the replica is down.
  bool kill(Host id);
  bool pause(Host id);
  void resume(Host id);
  // Unless it is up. It does not wait, so the next fault may strike during recovery.
  void start(Host id);
  void wipe(Host id);
  [[nodiscard]] Clocks& clocks(Host id) { return clocks_.at(id); }

  // Throws Error if one has ended by itself.
  void check_alive();
  // The calling thread must be on the network.
  [[nodiscard]] std::vector<ReplicaStatus> statuses() const;
  [[nodiscard]] std::string describe() const;
  [[nodiscard]] bool has_pruned(Host id) const;
  // How often they have logged this.
  [[nodiscard]] std::size_t count_logged(const std::string& text) const;

 private:
  [[nodiscard]] std::filesystem::path log_file(Host id) const;
  void bury(Host id);

  const Network& network_;
  std::filesystem::path folder_;
  std::filesystem::path logs_;
  Cluster cluster_;
  std::deque<Clocks> clocks_;
  std::vector<std::unique_ptr<test::Process>> processes_;
};

}  // namespace fnf::chaos
