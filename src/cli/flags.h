#pragma once

#include <string>
#include <vector>

namespace fnf::cli {

// Runs the subcommand that `arguments` name, and returns its exit status. Prints help and usage
// errors itself; other failures are thrown.
int dispatch(const std::string& program, std::vector<std::string> arguments);

}  // namespace fnf::cli
