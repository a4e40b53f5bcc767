#include "cluster/error_code.h"
#include "fnf/simulation.h"
#include "sim/guest.h"
#include "sim/simulation.h"

namespace fnf {
namespace {

std::vector<std::string> run_seed(std::uint64_t seed, const std::string& adversary,
                                  sim::Guest& guest) {
  sim::Scenario scenario = sim::sweep_scenario(seed, adversary);
  scenario.guest = &guest;
  scenario.settings.request_bytes_max = 64 * kKiB;
  // The scenario's versions 1, 2 and 3 stand for the application's first and its last two.
  const std::uint32_t newest = guest.application().newest_app_version();
  for (Versions& upgrade : scenario.upgrades) {
    if (upgrade.app > 1) upgrade.app = upgrade.app == 2 ? std::max(1U, newest - 1) : newest;
  }
  if (scenario.upgrades.empty()) scenario.first_versions.app = newest;
  if (!guest.application().partition({})) scenario.settings.order = Order::total;
  try {
    return sim::Simulation(scenario).finish().violations;
  } catch (const std::exception& error) {
    return {std::string("exception: ") + error.what()};
  }
}

}  // namespace

SimulationReport simulate(const Application& application, const SimulationOptions& options) {
  with_code(Error::Code::invalid_argument, [&] {
    if (!options.make_request) throw Error("a simulation needs make_request");
    if (options.seeds == 0) throw Error("a simulation needs at least one seed");
    if (options.adversary != "all") sim::make_adversary(options.adversary);  // To check the name.
    require_app_version(application.newest_app_version());
  });
  sim::Guest guest(application, options);
  SimulationReport total;
  for (std::uint64_t count = 0; count < options.seeds; ++count) {
    const std::uint64_t seed = options.first_seed + count;
    const std::vector<std::string> found = run_seed(seed, options.adversary, guest);
    SimulationReport report = guest.take_report();
    report.violations.insert(report.violations.end(), found.begin(), found.end());
    for (const std::string& violation : report.violations)
      total.violations.push_back("seed " + std::to_string(seed) + ": " + violation);
    total.executed += report.executed;
    total.failed += report.failed;
  }
  return total;
}

}  // namespace fnf
