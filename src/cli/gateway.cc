#include <iostream>

#include "cli/gateway_options.h"
#include "launch/descriptors.h"
#include "launch/dev_folder.h"
#include "launch/process_setup.h"
#include "launch/signals.h"

namespace fnf::cli {

int run(const GatewayCommand& command) {
  const launch::StopSignals signals(launch::Hangup::is_ignored);
  launch::protect_from_broken_output();
  const gateway::Options options = to_options(command.gateway);
  launch::allow_all_descriptors();
  const gateway::Gateway gateway(launch::await_cluster(command.folder, options.timeout), options);
  std::cout << "Redis clients can connect to " << gateway.address().text() << ". Try:\n  "
            << redis_cli(gateway.address(), options) << " ping\nServing until Ctrl-C." << std::endl;
  while (!signals.wait_for(std::chrono::hours(1))) {
  }
  return kExitOk;
}

}  // namespace fnf::cli
