#pragma once

#include <cstdint>
#include <memory>

#include "fnf/application.h"
#include "fnf/cluster.h"

namespace fnf {

// One replica. It serves, on threads of its own, from construction until stop(), and sends no vote
// that is not on its disk. It logs to standard error. Its ports and folder are free again only once
// it is destroyed.
//
// A log that cannot be written loses lines, and neither stalls the replica nor raises a signal. If
// descriptor 0, 1 or 2 is closed, the constructor opens /dev/null in its place, so that no file of
// the replica gets that number. Do not close them later: redirect them with dup2().
//
// The process holds the replica's secret keys, and a Node changes no setting of the process. To
// keep the keys out of core dumps and debuggers, call prctl(PR_SET_DUMPABLE, 0) as run_program()
// does.
class Node {
 public:
  // Reads `replica-ID/` in the cluster's folder, with any local.toml but for its log settings, and
  // binds the replica's ports. Throws Error, naming the cause, if a file is missing, a port is
  // taken or the data folder cannot be used.
  Node(const Cluster& cluster, std::uint32_t id, std::shared_ptr<const Application> application);
  ~Node();
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  // Blocks until stop() is called. Throws Error if the replica stopped by itself, as it does when
  // its disk fails.
  void wait();

  // Makes wait() return. Callable from any thread, but not from a signal handler.
  void stop();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf
