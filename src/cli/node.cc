#include "cli/commands.h"
#include "cluster/local_settings.h"
#include "launch/process_setup.h"
#include "launch/serve.h"

namespace fnf::cli {

int run(const NodeCommand& command) {
  launch::protect_from_broken_output();
  const Cluster cluster = Cluster::open(command.folder);
  const log::Style style = read_local_settings(cluster, ReplicaId{command.id}).log;
  log::set_style(style);
  try {
    launch::serve(cluster, command.id, command.catalogue.find(cluster.application()));
  } catch (const std::exception& error) {
    if (!style.json) throw;
    log::error(error.what());
    return kExitFailure;
  }
  return kExitOk;
}

}  // namespace fnf::cli
