#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fnf/application.h"
#include "fnf/cluster.h"
#include "fnf/keys.h"
#include "fnf/status.h"

namespace fnf {

enum class LogLevel : std::uint8_t { info, warning };

// The settings of one replica, with the names that they have in local.toml. A field that is left
// empty takes its value from `replica-ID/` in the cluster's folder, or else its default. The log
// settings are never taken from local.toml.
struct NodeOptions {
  // Holds the journal (write-ahead log) and the state. Required if the cluster has no folder. If it
  // is missing or empty, the replica assumes that it has lost its data, and does not vote until a
  // quorum of the others readmits it. Never return to a folder after the replica has used another.
  std::filesystem::path data_folder{};
  // Required if the cluster has no folder. Set both keys or neither.
  ReplicaKeys keys{};

  // Where to listen, as HOST:PORT. The defaults are the addresses in the cluster's description.
  std::string peer_listen{};
  std::string client_listen{};
  std::string metrics_listen{};

  // How much journal to keep for peers that lag. The default is the cluster's setting.
  std::optional<std::uint64_t> journal_bytes{};
  // Memory for the recently used part of the state, from 1 MiB to 8 GiB. The default is 128 MiB.
  std::optional<std::uint64_t> cache_bytes{};
  // Extra threads that verify and execute, from 0 to 64. The default is two fewer than the number
  // of cores, and at most 16.
  std::optional<std::uint32_t> worker_threads{};

  // These hold an upgrade back: the replica offers no higher protocol level or application version.
  std::optional<std::uint32_t> protocol_level_max{};
  std::optional<std::uint32_t> app_version_max{};
  // The ids of at most f replicas that an upgrade need not wait for.
  std::optional<std::vector<std::uint32_t>> upgrade_without{};

  // Receives the replica's log instead of standard error. A message has no time, level or line end,
  // and the view is valid during the call only.
  //
  // The Node calls its copy of the sink in order, from one thread that does nothing else, so the
  // sink cannot stall the replica. If it throws, that message is lost. If it falls 256 KiB behind,
  // new messages are dropped, and a warning says how many. Calls can come while the Node is being
  // constructed or destroyed, so the sink must not use the Node. No call outlasts the Node.
  // The state store's warning that it cannot give back disk space still goes to standard error.
  std::function<void(LogLevel level, std::string_view message)> log_sink{};
  // Messages below this level are not logged.
  LogLevel log_level = LogLevel::info;
  // "text" or "json": the format of the lines on standard error. A sink is not affected.
  std::string log_format = "text";
};

// One replica. It serves on its own threads from construction until stop(), and never sends a vote
// that is not on its disk. Its ports and data folder are free again only once it is destroyed. A
// process may hold several nodes.
//
// By default it logs to standard error. If that cannot be written, lines are lost, but the replica
// does not stall and no signal is raised. If descriptor 0, 1 or 2 is closed, the constructor opens
// /dev/null in its place, so that no file of the replica gets that number. Do not close those
// descriptors later: redirect them with dup2().
//
// The process holds the replica's secret keys, and a Node changes no setting of the process. To
// keep the keys out of core dumps and debuggers, call prctl(PR_SET_DUMPABLE, 0) as run_program()
// does.
class Node {
 public:
  // Opens the data folder and binds the replica's ports. The node keeps its own copy of whatever it
  // needs from the arguments. Throws Error, naming the cause, if an option is wrong, a file is
  // missing, a port is taken or the data folder cannot be used.
  Node(const Cluster& cluster, std::uint32_t id, std::shared_ptr<const Application> application,
       const NodeOptions& options = {});
  // Stops the replica, and frees its ports and data folder. It then gives the log sink a second to
  // take the remaining messages, and waits for a call of the sink that is still in progress.
  ~Node();
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  // Blocks until stop() is called. Throws Error, with the code `stopped`, if the replica stopped by
  // itself, as it does when its disk fails.
  void wait();

  // Makes wait() return. Callable from any thread, but not from a signal handler.
  void stop();

  // What query_status() would report for this replica, without using the network. Once the replica
  // has stopped, `trouble` says so. Callable from any thread. It does not wait for a busy replica.
  [[nodiscard]] ReplicaStatus status() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf
