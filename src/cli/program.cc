#include "fnf/program.h"

#include <csignal>
#include <exception>
#include <iostream>

#include "base/standard_streams.h"
#include "cli/commands.h"
#include "cli/flags.h"
#include "cli/text.h"
#include "launch/process_setup.h"

namespace fnf {

int cli::run_main(int argc, const char* const* argv, const Catalogue& catalogue) {
  if (argc < 1) return kExitFailure;
  // The simulator is the only subcommand that never sees a secret, and its core dumps are useful
  // for debugging.
  if (argc < 2 || std::string_view(argv[1]) != "sim") launch::protect_secrets_in_memory();
  // With this signal ignored, a limit on the size of files gives an ordinary error, as a full disk
  // does.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    if (catalogue.own) complain_as(catalogue.own->name());
    fill_closed_standard_streams();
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
