#pragma once

namespace fnf {
[[noreturn]] void invariant_broken(const char* condition, const char* file, int line);
}  // namespace fnf

// Aborts the process if `condition` is false, in release builds too. Use it only for the process's
// own state. Remote input must never be able to trigger it.
#define FNF_INVARIANT(condition) \
  ((condition) ? static_cast<void>(0) : ::fnf::invariant_broken(#condition, __FILE__, __LINE__))
