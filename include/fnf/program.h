#pragma once

#include <memory>

#include "fnf/application.h"

namespace fnf {

// The whole of main() for a program that replicates `application`: it has the subcommands init,
// node, dev, status, call, verify, ceremony, keygen and clients. Call it before any thread starts,
// since it takes over SIGINT, SIGTERM and SIGHUP. It prints errors instead of throwing them, and
// returns the exit status.
int run_program(int argc, const char* const* argv, std::shared_ptr<const Application> application);

}  // namespace fnf
