// The simulator's two kinds of run.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <limits>
#include <map>

#include "sim/report.h"
#include "sim/scenario.h"

namespace fnf::sim {

// Throws Error if an option is wrong. `trace`, unless null, gets a line for each happening.
// `page`, unless null, gets a picture of the run in HTML.
Report run_saturating(const RunOptions& options, std::ostream* trace = nullptr,
                      std::string* page = nullptr);

struct SweepOptions {
  std::uint64_t first_seed = 1;
  std::uint64_t seeds = 1;
  std::uint32_t jobs = 1;
  bool real_crypto = false;
  std::string adversary = "none";
};

// The same, whatever the number of jobs.
struct SweepReport {
  std::uint64_t seeds = 0;
  std::map<std::uint64_t, std::vector<std::string>> failures;  // Violations, by seed.
  std::uint64_t committed_requests = 0;
  std::uint64_t attacks_fired = 0;
  std::uint64_t epochs_min = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t trace_digest = 0;  // The sum of every seed's.
  Counts events;
  Counts faults;
};

// Throws Error if asked to trace or draw more than one seed.
SweepReport run_sweep(const SweepOptions& options, std::ostream* trace = nullptr,
                      std::string* page = nullptr);

}  // namespace fnf::sim
