#pragma once

#include "base/bytes.h"
#include "fnf/simulation.h"

namespace fnf::sim {

// Runs a user's application inside the simulator's own CounterApplication. Each of its requests
// travels inside an Increment, so all the checkers work unchanged.
class Guest {
 public:
  static constexpr std::size_t kRequestBytesMax = 60000;

  struct Answer {
    bool failed = false;
    std::uint64_t fingerprint = 0;  // Of the reply, or of the error.
  };

  Guest(const Application& application, const SimulationOptions& options)
      : application_(application), options_(options) {}

  [[nodiscard]] const Application& application() const { return application_; }
  // Throws Error if the user's generator makes a request that is too large.
  [[nodiscard]] Bytes make_request(std::uint64_t random) const;
  Answer execute(const Request& request, State& state);

  // Returns the counts and violations since the last call.
  SimulationReport take_report() { return std::exchange(report_, {}); }

 private:
  void check(State& state);

  const Application& application_;
  const SimulationOptions& options_;
  SimulationReport report_;
};

}  // namespace fnf::sim
