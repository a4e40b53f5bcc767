#include "node/process_usage.h"

#include <sys/resource.h>
#include <unistd.h>

#include <ctime>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace fnf {
namespace {

// The fields of /proc/self/stat, as proc(5) numbers them.
constexpr int kFirstFieldAfterName = 3;
constexpr int kThreadsField = 20;
constexpr int kStartTicksField = 22;
constexpr int kVirtualBytesField = 23;
constexpr int kResidentPagesField = 24;

std::optional<double> stat_field(const std::string& stat, int number, double unit = 1) {
  // The program's name may hold spaces and brackets.
  std::istringstream fields(stat.substr(stat.rfind(')') + 1));
  std::string skipped;
  for (int at = kFirstFieldAfterName; at < number; ++at) fields >> skipped;
  double value = 0;
  return fields >> value ? std::optional(value * unit) : std::nullopt;
}

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

std::optional<double> soft_limit(decltype(RLIMIT_NOFILE) resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
  return static_cast<double>(limit.rlim_cur);
}

std::optional<double> count_open_descriptors() {
  std::error_code error;
  int count = -1;  // The listing has one of its own.
  for (std::filesystem::directory_iterator next("/proc/self/fd", error), end; !error && next != end;
       next.increment(error)) {
    ++count;
  }
  return error ? std::nullopt : std::optional<double>(count);
}

}  // namespace

ProcessUsage ProcessUsage::read() {
  // Taken once, so that setting the clock does not look like a restart.
  static const double booted = seconds_on(CLOCK_REALTIME) - seconds_on(CLOCK_BOOTTIME);
  std::string stat;
  std::getline(std::ifstream("/proc/self/stat"), stat, '\0');
  const std::optional<double> started =
      stat_field(stat, kStartTicksField, 1 / static_cast<double>(sysconf(_SC_CLK_TCK)));
  return {.start_time_seconds = started ? std::optional(booted + *started) : std::nullopt,
          .cpu_seconds = seconds_on(CLOCK_PROCESS_CPUTIME_ID),
          .resident_bytes = stat_field(stat, kResidentPagesField, getpagesize()),
          .virtual_bytes = stat_field(stat, kVirtualBytesField),
          .virtual_bytes_max = soft_limit(RLIMIT_AS),
          .threads = stat_field(stat, kThreadsField),
          .open_descriptors = count_open_descriptors(),
          .descriptors_max = soft_limit(RLIMIT_NOFILE)};
}

}  // namespace fnf
