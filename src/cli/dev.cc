#include <iostream>

#include "apps/kv.h"
#include "cli/commands.h"
#include "cli/text.h"
#include "launch/check.h"
#include "launch/dev_folder.h"
#include "launch/replica_processes.h"

namespace fnf::cli {
namespace {

using launch::DevFolder;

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

void print_advice(const DevCommand& command, const Cluster& cluster) {
  const auto suggest = [&](const char* subcommand, const char* rest) {
    std::cout << "  " << shell_path(command.program) << " " << subcommand << " "
              << shell_path(cluster.folder().string()) << rest << "\n";
  };
  std::cout << "\nIn another terminal, from this folder, try:\n";
  if (cluster.application() == kv::kName) {
    suggest("kv", " set greeting hello");
    suggest("kv", " get greeting");
  }
  suggest("status", "");
  suggest("bench", " --seconds 5");
  std::cout << "\nServing until Ctrl-C." << std::endl;
}

}  // namespace

int run(const DevCommand& command) {
  const launch::StopSignals signals;
  const DevFolder folder = DevFolder::open_or_create(command.folder, command.cluster);
  launch::ReplicaProcesses replicas(folder.cluster, command.program);
  print_processes(folder.cluster, replicas);
  if (!replicas.await_start(signals)) return kExitOk;
  const std::string checked = launch::check_cluster(folder.cluster);
  std::cout << "Ready: " << checked << ".\n";
  print_advice(command, folder.cluster);
  replicas.watch(signals, complain);
  return kExitOk;
}

}  // namespace fnf::cli
