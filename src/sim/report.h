#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "base/codec.h"

namespace fnf::sim {

// Counts by name. Things that never happened are listed too, with a zero.
using Counts = std::map<std::string, std::uint64_t, std::less<>>;

// The result of one simulated run.
struct Report {
  std::vector<std::string> violations;
  std::uint64_t committed_requests = 0;  // Requests whose clients have received the result.
  std::uint64_t epochs = 0;              // The highest epoch that a replica entered.
  std::uint64_t attacks_fired = 0;
  std::uint64_t correct_leaders_benched = 0;
  std::uint64_t trace_digest = 0;
  double authenticators_per_request = 0;  // Received, by all replicas together.

  // These cover the measured window, in virtual time. Only correct clients and replicas count.
  std::uint64_t measured_epochs = 0;
  double requests_per_second = 0;
  double latency_p50_ms = 0;
  double latency_p99_ms = 0;
  double bottleneck_utilisation = 0;  // Of the busiest core or link.

  Counts events;
  Counts faults;
};

inline std::string digest_text(std::uint64_t trace_digest) {
  Bytes bytes;
  ByteWriter(bytes).u64(trace_digest);
  return to_hex(bytes);
}

}  // namespace fnf::sim
