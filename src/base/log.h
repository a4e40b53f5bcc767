// Lines on standard error. Thread-safe. Pass remote text through printable() first.
#pragma once

#include <string_view>

namespace fnf::log {

void info(std::string_view message);
void warn(std::string_view message);

}  // namespace fnf::log
