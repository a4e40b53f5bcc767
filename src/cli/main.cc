#include <exception>
#include <iostream>

#include "cli/commands.h"
#include "cli/flags.h"
#include "cli/text.h"

int main(int argc, char** argv) {
  using namespace fnf::cli;
  if (argc < 1) return kExitFailure;
  try {
    const int status = dispatch(argv[0], {argv + 1, argv + argc});
    if (std::cout.flush()) return status;
    complain("cannot write to standard output");
  } catch (const std::exception& error) {
    complain(error.what());
  }
  return kExitFailure;
}
