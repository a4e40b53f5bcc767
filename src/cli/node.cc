#include "cli/commands.h"
#include "launch/serve.h"

namespace fnf::cli {

int run(const NodeCommand& command) {
  const Cluster cluster = Cluster::open(command.folder);
  launch::serve(cluster, command.id, command.catalogue.find(cluster.application()));
  return kExitOk;
}

}  // namespace fnf::cli
