#include "base/invariant.h"

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "base/log.h"
#include "base/planted.h"

namespace fnf {

// Through the log, since a write of its own could block for ever, and the process never abort.
void invariant_broken(const char* condition, const char* file, int line) {
  log::write_plain(log::Stream::errors, std::string("fnf: broken invariant at ") + file + ":" +
                                            std::to_string(line) + ": " + condition + "\n");
  log::flush();
  // An abort would take the checkers' findings with it. This way only the simulated replica halts.
  if (bugs_are_planted()) throw std::logic_error(condition);
  std::abort();
}

}  // namespace fnf
