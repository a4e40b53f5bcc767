// The applications that ship with the program.
#pragma once

#include <memory>
#include <string_view>

#include "fnf/application.h"

namespace fnf {

// Throws Error, naming the known applications, if `name` is not one of them.
std::shared_ptr<const Application> make_application(std::string_view name);

}  // namespace fnf
