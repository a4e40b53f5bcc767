#pragma once

#include <string_view>

#include "fnf/cluster.h"
#include "process/harness/process.h"

namespace fnf::test {

// fnf_traitor, in place of one replica.
class TraitorProcess {
 public:
  // Returns once it answers. Throws Error, with what it said, if it does not start.
  TraitorProcess(const Cluster& cluster, std::uint32_t id, std::string_view adversary);

  [[nodiscard]] bool has_attacked() const;
  // Returns how many attacks it fired. Throws Error unless it ran until now, and ends cleanly.
  std::uint64_t stop();

 private:
  Process process_;
};

}  // namespace fnf::test
