#include <cstdio>
#include <cstdlib>

#include "fuzz/targets/targets.h"

namespace {

const fnf::fuzz::Target& chosen_target() {
  const char* const wanted = std::getenv("FNF_FUZZ_TARGET");
  for (const fnf::fuzz::Target& target : fnf::fuzz::kTargets) {
    if (wanted != nullptr && fnf::ByteView(wanted) == target.name) return target;
  }
  std::fputs("FNF_FUZZ_TARGET must name a folder of the corpus\n", stderr);
  std::_Exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const fnf::fuzz::Target& target = chosen_target();
  target.run({data, size});
  return 0;
}
