#pragma once

#include <string>
#include <vector>

#include "apps/apps.h"

namespace fnf::cli {

// Runs the subcommand that `arguments` name, and returns its exit status. Prints help and usage
// errors itself; other failures are thrown.
int dispatch(const std::string& program, std::vector<std::string> arguments,
             const Catalogue& catalogue);

// Like dispatch(), but prints every failure instead of throwing it.
int run_main(int argc, const char* const* argv, const Catalogue& catalogue);

}  // namespace fnf::cli
