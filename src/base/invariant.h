#pragma once

namespace fnf {
[[noreturn]] void invariant_broken(const char* condition, const char* file, int line);
}  // namespace fnf

// Aborts, in release builds too. Only for this process's own state: never for remote input.
#define FNF_INVARIANT(condition) \
  ((condition) ? static_cast<void>(0) : ::fnf::invariant_broken(#condition, __FILE__, __LINE__))
