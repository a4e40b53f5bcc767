#include <iostream>

#include "cli/request.h"
#include "fnf/error.h"

namespace fnf::cli {

int run(const CallCommand& command) {
  if (command.request.has_value() == command.flags.from_stdin)
    throw Error("give either a REQUEST or --stdin");
  const Cluster cluster = await_cluster(command.folder, command.flags);
  const auto application = command.catalogue.find(cluster.application());
  const auto print = [](const std::string& reply) {
    std::cout << reply << '\n';
    return kExitOk;
  };
  return send_request(cluster, application,
                      command.request ? *command.request : read_stdin(cluster), command.flags,
                      print);
}

}  // namespace fnf::cli
