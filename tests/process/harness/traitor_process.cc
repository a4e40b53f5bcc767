#include "process/harness/traitor_process.h"

#include <csignal>

#include "fnf/error.h"
#include "fnf/status.h"

namespace fnf::test {

TraitorProcess::TraitorProcess(const Cluster& cluster, std::uint32_t id, std::string_view adversary)
    : process_(cluster.folder().parent_path(),
               {FNF_TRAITOR_PROGRAM, cluster.folder(), "--id", std::to_string(id), "--adversary",
                std::string(adversary)}) {
  const bool settled =
      eventually([&] { return !process_.running() || query_status(cluster, 1s).at(id).reachable; });
  if (!settled || !process_.running()) throw Error("the traitor did not start: " + process_.err());
}

bool TraitorProcess::has_attacked() const { return process_.out().starts_with("attacking"); }

std::uint64_t TraitorProcess::stop() {
  constexpr std::string_view kLabel = "attacks fired: ";
  process_.signal(SIGTERM);
  const Ended ended = process_.wait();
  const std::size_t place = ended.out.find(kLabel);
  if (ended.status != 0 || place == std::string::npos) {
    throw Error("the traitor ended with status " + std::to_string(ended.status) + ": " + ended.err);
  }
  return std::stoull(ended.out.substr(place + kLabel.size()));
}

}  // namespace fnf::test
