#pragma once

#include <string>

#include "sim/picture/recording.h"
#include "sim/report.h"

namespace fnf::sim::picture {

// Draws a run as one HTML document, which has no script and loads nothing else. `command` is the
// command line that repeats the run.
std::string page(const std::string& command, const Report& report, const Recording& recording);

}  // namespace fnf::sim::picture
