#pragma once

#include <memory>

#include "fnf/application.h"

namespace fnf {

// The whole of main() for a program that replicates `application`: it has the subcommands init,
// node, dev, status, call, verify, ceremony, keygen and clients. It prints errors instead of
// throwing them, and returns the exit status.
//
// Call it before any thread starts, since it takes over SIGINT, SIGTERM, SIGHUP and SIGXFSZ. To
// protect the keys it forbids core dumps, and only root can attach a debugger. Under node and dev,
// SIGPIPE is ignored, and std::cout and std::cerr drop text rather than block.
int run_program(int argc, const char* const* argv, std::shared_ptr<const Application> application);

}  // namespace fnf
