// Runs the bank under the simulator's faults and adversaries, and audits it after every request.
#include "bank.h"

#include <iostream>
#include <random>
#include <stdexcept>

#include "fnf/simulation.h"

namespace {

std::string make_request(std::uint64_t random) {
  std::mt19937_64 draw(random);
  const std::string one = std::to_string(draw() % 8);
  const std::string other = std::to_string(draw() % 8);
  const std::string amount = std::to_string(draw() % 100);
  if (draw() % 8 == 0) return "open " + one + " 1000";
  if (draw() % 16 == 0) return "close " + one + " " + other;
  return "transfer " + one + " " + other + " " + amount;
}

void audit(fnf::State& state) {
  if (Bank::total(state) != Bank::issued(state))
    throw std::runtime_error("the books do not balance");
}

}  // namespace

int main() {
  const fnf::SimulationReport report =
      fnf::simulate(Bank(), {.make_request = make_request, .check_state = audit});
  for (const std::string& violation : report.violations) std::cerr << violation << '\n';
  std::cout << report.executed << " executions, " << report.failed << " refusals\n";
  return report.violations.empty() && report.executed > 0 ? 0 : 1;
}
