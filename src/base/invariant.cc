#include "base/invariant.h"

#include <cstdio>
#include <cstdlib>

namespace fnf {

void invariant_broken(const char* condition, const char* file, int line) {
  static_cast<void>(
      std::fprintf(stderr, "fnf: broken invariant at %s:%d: %s\n", file, line, condition));
  std::abort();
}

}  // namespace fnf
