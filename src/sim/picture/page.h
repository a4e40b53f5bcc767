#pragma once

#include <string>

#include "sim/picture/recording.h"
#include "sim/report.h"

namespace fnf::sim::picture {

// One HTML document, which has no script and loads nothing. `command` repeats the run.
std::string page(const std::string& command, const Report& report, const Recording& recording);

}  // namespace fnf::sim::picture
