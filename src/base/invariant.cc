#include "base/invariant.h"

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "base/log.h"
#include "base/planted.h"

namespace fnf {

// The message goes through the log, because a direct write to standard error could block for ever
// and keep the process from aborting.
void invariant_broken(const char* condition, const char* file, int line) {
  log::write_plain(log::Stream::errors, std::string("fnf: broken invariant at ") + file + ":" +
                                            std::to_string(line) + ": " + condition + "\n");
  log::flush();
  // A simulation with planted bugs must go on to report what its checkers found. Throwing halts
  // only the simulated replica.
  if (bugs_are_planted()) throw std::logic_error(condition);
  std::abort();
}

}  // namespace fnf
