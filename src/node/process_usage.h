#pragma once

#include <optional>

namespace fnf {

// What the whole process uses, for Prometheus's standard process_* metrics. A figure is empty if
// the system does not tell it, or if it is a limit that is not set.
struct ProcessUsage {
  static ProcessUsage read();

  std::optional<double> start_time_seconds;  // Since 1970. It is the same in every reading.
  std::optional<double> cpu_seconds;
  std::optional<double> resident_bytes;
  std::optional<double> virtual_bytes;
  std::optional<double> virtual_bytes_max;
  std::optional<double> threads;
  std::optional<double> open_descriptors;
  std::optional<double> descriptors_max;
};

}  // namespace fnf
