#include "launch/serve.h"

#include <future>

#include "fnf/node.h"
#include "launch/descriptors.h"
#include "launch/signals.h"

namespace fnf::launch {

void serve(const Cluster& cluster, std::uint32_t id,
           std::shared_ptr<const Application> application) {
  using namespace std::chrono_literals;
  const StopSignals signals(Hangup::is_ignored);
  allow_all_descriptors();
  Node node(cluster, id, std::move(application));
  std::future<void> ended = std::async(std::launch::async, [&node] { node.wait(); });
  while (ended.wait_for(0s) != std::future_status::ready && !signals.wait_for(500ms)) {
  }
  node.stop();
  ended.get();
}

}  // namespace fnf::launch
