#include "launch/serve.h"

#include <sys/resource.h>

#include <csignal>
#include <future>

#include "fnf/node.h"
#include "launch/signals.h"

namespace fnf::launch {

namespace {

// The usual soft limit of 1,024 is below a replica's own limits on connections.
void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

void serve(const Cluster& cluster, std::uint32_t id,
           std::shared_ptr<const Application> application) {
  using namespace std::chrono_literals;
  const StopSignals signals;
  allow_all_descriptors();
  // A limit on the size of files is then an error with a cause, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  Node node(cluster, id, std::move(application));
  std::future<void> ended = std::async(std::launch::async, [&node] { node.wait(); });
  while (ended.wait_for(0s) != std::future_status::ready && !signals.wait_for(500ms)) {
  }
  node.stop();
  ended.get();
}

}  // namespace fnf::launch
