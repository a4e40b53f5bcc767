#pragma once

#include "fnf/error.h"

namespace fnf {

// Runs `work`, and gives `code` to any Error from it that has no code yet. The lower layers throw
// errors without codes, because only the caller knows whether the input was an argument or a file.
template <class Work>
auto with_code(Error::Code code, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    if (error.code() != Error::Code::other) throw;
    throw Error(code, error.what());
  }
}

}  // namespace fnf
