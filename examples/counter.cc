// A replicated counter. `counter FOLDER BASE_PORT` creates a cluster, runs its four replicas in
// this one process, and counts to three.
#include <deque>
#include <iostream>
#include <memory>
#include <string>

#include "fnf/application.h"
#include "fnf/client.h"
#include "fnf/cluster.h"
#include "fnf/error.h"
#include "fnf/node.h"

// A request is a counter's name. It adds one to that counter, and the reply is the new count.
class Counter final : public fnf::Application {
 public:
  [[nodiscard]] std::string name() const override { return "counter"; }

  [[nodiscard]] std::string execute(const fnf::Request& request, fnf::State& state) const override {
    std::string count = std::to_string(std::stoull(state.get(request.data).value_or("0")) + 1);
    state.put(request.data, count);
    return count;
  }

  // Counters share nothing, so different leaders may order them.
  [[nodiscard]] std::optional<fnf::Partition> partition(std::string_view request) const override {
    return fnf::Partition::by_key(request);
  }
};

int main(int argc, char** argv) try {
  if (argc != 3) throw fnf::Error("usage: counter FOLDER BASE_PORT");
  const auto counter = std::make_shared<const Counter>();
  const auto port = static_cast<std::uint16_t>(std::stoul(argv[2]));
  const auto cluster =
      fnf::Cluster::create(argv[1], {.base_port = port, .settings = {{"app", counter->name()}}});

  std::deque<fnf::Node> nodes;
  for (std::uint32_t id = 0; id < cluster.replicas(); ++id)
    nodes.emplace_back(cluster, id, counter);

  fnf::Client client(cluster, counter);
  for (int i = 0; i < 3; ++i) {
    const fnf::Result result = client.call("visits");
    if (!result.ok()) throw fnf::Error(result.error);
    std::cout << result.reply << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
