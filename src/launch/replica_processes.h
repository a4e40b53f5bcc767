#pragma once

#include <deque>
#include <functional>
#include <string>

#include "fnf/cluster.h"
#include "launch/child.h"
#include "launch/signals.h"

namespace fnf::launch {

// Every replica of a cluster, each as `node` in a process of this same program.
class ReplicaProcesses {
 public:
  // `program_name` is what the processes are to call themselves.
  ReplicaProcesses(Cluster cluster, const std::string& program_name);
  ~ReplicaProcesses();
  ReplicaProcesses(const ReplicaProcesses&) = delete;
  ReplicaProcesses& operator=(const ReplicaProcesses&) = delete;

  // In order of id.
  [[nodiscard]] const std::deque<Child>& children() const { return children_; }

  // Waits until all of them answer. Returns false if told to stop first. Throws Error, with the
  // cause, if one exits or they take too long.
  [[nodiscard]] bool await_start(const StopSignals& signals);

  // Returns when told to stop. Tells `report` of each replica that ends meanwhile, and throws Error
  // once none is left.
  void watch(const StopSignals& signals, const std::function<void(const std::string&)>& report);

 private:
  [[nodiscard]] std::string ending(std::size_t id) const;

  Cluster cluster_;
  std::deque<Child> children_;
};

}  // namespace fnf::launch
