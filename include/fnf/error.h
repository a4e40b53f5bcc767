#pragma once

#include <stdexcept>

namespace fnf {

// What the library throws when it cannot do as asked. The message names the cause (the file, the
// port, the setting) and is fit to show to a user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace fnf
