#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/instant.h"
#include "sim/random.h"

namespace fnf::chaos {

struct Operation {
  std::uint32_t client = 0;
  std::string command;
  std::string key;
  std::string value;  // Of a `set`. No other operation stores the same.
  Duration called{};
  std::optional<Duration> returned;  // Never, if the outcome is unknown.
  std::string reply;
};

using History = std::vector<Operation>;

// In the form that judge/history.go reads.
void write_history(const History& history, const std::filesystem::path& file);

// Makes one read return a value that had been overwritten before it began. That is wrong only
// because of the order in real time, so it takes a judge of linearizability to notice. Returns the
// key, or throws Error if no read will do.
std::string make_one_read_stale(History& history, sim::Random& random);

}  // namespace fnf::chaos
