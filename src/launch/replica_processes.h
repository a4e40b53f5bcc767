#pragma once

#include <deque>
#include <functional>
#include <string>

#include "fnf/cluster.h"
#include "launch/child.h"
#include "launch/signals.h"

namespace fnf::launch {

// Runs and supervises all the replicas of a cluster on this host. Each is a child process that runs
// this same program's `node` subcommand.
class ReplicaProcesses {
 public:
  // Starts the processes, with `program_name` as their argv[0].
  ReplicaProcesses(Cluster cluster, const std::string& program_name);
  ~ReplicaProcesses();
  ReplicaProcesses(const ReplicaProcesses&) = delete;
  ReplicaProcesses& operator=(const ReplicaProcesses&) = delete;

  // In order of id.
  [[nodiscard]] const std::deque<Child>& children() const { return children_; }

  // Waits until every replica answers. Returns false if a stop signal arrives first. Throws an
  // Error with the cause if a replica exits or they take too long.
  [[nodiscard]] bool await_start(const StopSignals& signals);

  // Waits for a stop signal. Meanwhile it calls `report` for each replica that exits, and throws
  // Error once none is left.
  void watch(const StopSignals& signals, const std::function<void(const std::string&)>& report);

 private:
  [[nodiscard]] std::string ending(std::size_t id) const;

  Cluster cluster_;
  std::deque<Child> children_;
};

}  // namespace fnf::launch
