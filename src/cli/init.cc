#include <iostream>

#include "cli/commands.h"
#include "cli/text.h"

namespace fnf::cli {

int run(const InitCommand& command) {
  const Cluster cluster = Cluster::create(command.folder, launch::to_options(command.cluster));
  const std::string program = shell_path(command.program);
  const std::string folder = shell_path(command.folder);
  std::cout << "Created a " << cluster.application() << " cluster of " << cluster.replicas()
            << " replicas in " << command.folder << ". Run all of them, or one at a time:\n"
            << "  " << program << " dev " << folder << "\n"
            << "  " << program << " node " << folder << " --id 0\n";
  return kExitOk;
}

}  // namespace fnf::cli
