#include "base/invariant.h"

#include <cstdlib>
#include <string>

#include "base/log.h"

namespace fnf {

// Through the log, since a write of its own could block for ever, and the process never abort.
void invariant_broken(const char* condition, const char* file, int line) {
  log::write_plain(log::Stream::errors, std::string("fnf: broken invariant at ") + file + ":" +
                                            std::to_string(line) + ": " + condition + "\n");
  log::flush();
  std::abort();
}

}  // namespace fnf
