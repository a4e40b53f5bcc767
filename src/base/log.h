// Lines on standard error. Thread-safe. Pass remote text through printable() first.
#pragma once

#include <string_view>

namespace fnf::log {

struct Style {
  bool json = false;
  bool warnings_only = false;
};

// For the whole process.
void set_style(Style style);

void info(std::string_view message);
void warn(std::string_view message);
void error(std::string_view message);

}  // namespace fnf::log
