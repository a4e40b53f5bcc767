#pragma once

#include <gmock/gmock.h>

#include "fnf/error.h"

namespace fnf {

// Matches a function that throws an Error with this code, and with `text` in its message.
inline auto throws_error(Error::Code code, const std::string& text) {
  return testing::Throws<Error>(
      testing::AllOf(testing::Property(&Error::code, code),
                     testing::Property(&Error::what, testing::HasSubstr(text))));
}

}  // namespace fnf
