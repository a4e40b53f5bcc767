#include <unistd.h>

#include <iostream>

#include "cli/commands.h"
#include "cli/json.h"
#include "cli/text.h"
#include "launch/descriptors.h"
#include "launch/dev_folder.h"

namespace fnf::cli {
namespace {

constexpr const char* kClearLine = "\r\033[K";

load::Report run_with_progress(const Cluster& cluster, const load::Options& options) {
  load::Progress before;
  load::Report report = load::run(cluster, options, [&before](const load::Progress& now) {
    const double rate = static_cast<double>(now.requests - before.requests) /
                        (now.elapsed - before.elapsed).count();
    std::cerr << kClearLine << decimal(now.elapsed.count(), 0) << " s: " << decimal(rate, 0)
              << " requests/s, " << now.requests << " requests, " << now.errors << " errors";
    before = now;
  });
  std::cerr << kClearLine;
  return report;
}

Json to_json(const load::Report& report) {
  return {
      {"requests_per_second", report.requests_per_second()},
      {"latency_ms", {{"p50", report.latency_p50.count()}, {"p99", report.latency_p99.count()}}},
      {"errors", report.errors},
      {"requests", report.requests},
      {"unsent", report.unsent},
      {"seconds", report.elapsed.count()},
      {"longest_pause_ms", report.longest_pause.count()},
      {"per_second", report.per_second}};
}

std::string to_table(const load::Report& report) {
  const auto ms = [](load::Milliseconds time) { return decimal(time.count(), 2) + " ms"; };
  return table({
      {"throughput", decimal(report.requests_per_second(), 0) + " requests/s"},
      {"latency", "p50 " + ms(report.latency_p50) + ", p99 " + ms(report.latency_p99)},
      {"longest pause", ms(report.longest_pause)},
      {"requests",
       std::to_string(report.requests) + " in " + decimal(report.elapsed.count(), 2) + " s"},
      {"errors", std::to_string(report.errors)},
  });
}

}  // namespace

int run(const BenchCommand& command) {
  launch::allow_all_descriptors();
  load::Options options = command.load;
  options.timeout = to_milliseconds(command.timeout_seconds);
  const Cluster cluster = launch::await_cluster(command.folder, options.timeout);
  const load::Report report = isatty(STDERR_FILENO) != 0 ? run_with_progress(cluster, options)
                                                         : load::run(cluster, options);
  if (report.errors > 0) complain("the first error: " + report.first_error);
  if (report.unsent > 0) {
    complain("the rate was not kept: " + std::to_string(report.unsent) + " requests went unsent");
  }
  if (command.json) {
    print_json(to_json(report));
  } else {
    std::cout << to_table(report);
  }
  return kExitOk;
}

}  // namespace fnf::cli
