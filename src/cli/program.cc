#include "fnf/program.h"

#include <exception>
#include <iostream>

#include "cli/commands.h"
#include "cli/flags.h"
#include "cli/text.h"

namespace fnf {

int cli::run_main(int argc, const char* const* argv, const Catalogue& catalogue) {
  if (argc < 1) return kExitFailure;
  try {
    if (catalogue.own) complain_as(catalogue.own->name());
    const int status = dispatch(argv[0], {argv + 1, argv + argc}, catalogue);
    if (std::cout.flush()) return status;
    complain("cannot write to standard output");
  } catch (const std::exception& error) {
    complain(error.what());
  }
  return kExitFailure;
}

int run_program(int argc, const char* const* argv, std::shared_ptr<const Application> application) {
  if (application) return cli::run_main(argc, argv, {std::move(application)});
  cli::complain("run_program needs an application");
  return cli::kExitFailure;
}

}  // namespace fnf
