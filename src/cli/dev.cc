#include <iostream>
#include <tuple>

#include "apps/kv.h"
#include "cli/gateway_options.h"
#include "cli/text.h"
#include "fnf/error.h"
#include "launch/check.h"
#include "launch/descriptors.h"
#include "launch/dev_folder.h"
#include "launch/process_setup.h"
#include "launch/replica_processes.h"

namespace fnf::cli {
namespace {

using gateway::Gateway;
using launch::DevFolder;

// Without --listen, it is not an error if Redis or another cluster already has the usual port.
std::unique_ptr<Gateway> start_gateway(const Cluster& cluster, const GatewayFlags& flags,
                                       gateway::Options options) {
  constexpr int kPortsTriedMax = 100;
  if (cluster.application() != kv::kName && !flags.listen) return nullptr;
  launch::allow_all_descriptors();
  for (int left = flags.listen ? 1 : kPortsTriedMax;; ++options.address.port) {
    try {
      return std::make_unique<Gateway>(cluster, options);
    } catch (const Error&) {
      if (--left == 0) throw;
    }
  }
}

void print_processes(const Cluster& cluster, const launch::ReplicaProcesses& replicas) {
  std::cout << "Starting the " << cluster.application() << " cluster in "
            << cluster.folder().string() << ":\n";
  std::size_t id = 0;
  for (const launch::Child& child : replicas.children()) {
    std::cout << "  replica " << id++ << ": pid " << child.pid() << ", log " << child.log().string()
              << "\n";
  }
  std::cout.flush();
}

void print_advice(const DevCommand& command, const Cluster& cluster, const std::string& redis) {
  const auto suggest = [&](const char* subcommand, const char* rest) {
    std::cout << "  " << shell_path(command.program) << " " << subcommand << " "
              << shell_path(cluster.folder().string()) << rest << "\n";
  };
  std::cout << "\nIn another terminal, from this folder, try:\n";
  if (!redis.empty()) {
    suggest("kv", " set greeting hello");
    suggest("kv", " get greeting");
    std::cout << "  " << redis << " get greeting\n";
  }
  suggest("status", "");
  if (command.cluster.catalogue.own) {
    suggest("call", " REQUEST");
  } else {
    suggest("bench", " --seconds 5");
  }
  std::cout << "\nServing until Ctrl-C." << std::endl;
}

}  // namespace

int run(const DevCommand& command) {
  const launch::StopSignals signals;
  launch::protect_from_broken_output();
  const bool built_in = !command.cluster.catalogue.own;
  const gateway::Options options = built_in ? to_options(command.gateway) : gateway::Options();
  const DevFolder folder = DevFolder::open_or_create(command.folder, command.cluster);
  const Cluster& cluster = folder.cluster;
  std::ignore = command.cluster.catalogue.find(cluster.application());
  launch::ReplicaProcesses replicas(cluster, command.program);
  print_processes(cluster, replicas);
  if (!replicas.await_start(signals)) return kExitOk;
  // Send a test request only to a built-in application, because any request might harm a user's
  // own.
  const std::string checked = built_in ? launch::check_cluster(cluster) : "every replica answers";
  const auto gateway = built_in ? start_gateway(cluster, command.gateway, options) : nullptr;
  std::cout << "Ready: " << checked << ".\n";
  if (gateway) std::cout << "Redis clients can connect to " << gateway->address().text() << ".\n";
  print_advice(command, cluster, gateway ? redis_cli(gateway->address(), options) : "");
  replicas.watch(signals, complain);
  return kExitOk;
}

}  // namespace fnf::cli
