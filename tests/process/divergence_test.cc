#include <future>

#include "fnf/client.h"
#include "fnf/error.h"
#include "fnf/node.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

// Its reply depends on the replica that it runs on.
class Greeter final : public Application {
 public:
  explicit Greeter(std::string greeting) : greeting_(std::move(greeting)) {}

  [[nodiscard]] std::string name() const override { return "greeter"; }
  [[nodiscard]] std::string execute(const Request& /*request*/, State& /*state*/) const override {
    return greeting_;
  }
  [[nodiscard]] std::optional<Partition> partition(std::string_view /*request*/) const override {
    return Partition::by_bucket(5);
  }

 private:
  std::string greeting_;
};

// Empty if patience runs out.
std::string cause_of_stop(Node& node) {
  std::future<void> stopped = std::async(std::launch::async, [&] { node.wait(); });
  stopped.wait_for(kPatience);
  node.stop();
  try {
    stopped.get();
    return {};
  } catch (const Error& error) {
    return error.what();
  }
}

using Divergence = Harness;

TEST_F(Divergence, StopsTheOddReplicaUntilItIsMended) {
  Cluster::create(folder() / kDir, {.base_port = base_port(),
                                    .settings = {{"app", "greeter"}, {"epoch_timeout_ms", "300"}}});
  const auto usual = std::make_shared<Greeter>("hello");
  const std::array<Node, 3> others{
      {{cluster(), 0, usual}, {cluster(), 1, usual}, {cluster(), 2, usual}}};
  Client client(cluster(), usual);
  const auto greet = [&] { return client.call("hi", {.timeout = kPatience}).reply; };
  {
    Node odd(cluster(), 3, std::make_shared<Greeter>("howdy"));
    const std::uint64_t first = statuses()[0].executed_epoch;
    EXPECT_EQ(greet(), "hello");
    const std::string cause = cause_of_stop(odd);
    const std::string place = "in bucket 5, by the end of epoch ";
    ASSERT_THAT(cause, HasSubstr(place));
    const std::uint64_t named = std::stoull(cause.substr(cause.find(place) + place.size()));
    EXPECT_GE(named, first);
    EXPECT_LT(named, latest_epoch());
  }
  EXPECT_EQ(greet(), "hello");

  std::filesystem::remove_all(data(3) / "state");
  const Node mended(cluster(), 3, usual);
  EXPECT_TRUE(eventually([&] {
    const std::vector<ReplicaStatus> all = statuses();
    return all[3].executed_requests == 2 && all[3].state_digest == all[0].state_digest;
  }));
}

// Its replies are the same everywhere, but what it writes is not.
class Scribbler final : public Application {
 public:
  explicit Scribbler(std::string text) : text_(std::move(text)) {}

  [[nodiscard]] std::string name() const override { return "scribbler"; }
  [[nodiscard]] std::string execute(const Request& /*request*/, State& state) const override {
    state.put("note", text_);
    return "ok";
  }

 private:
  std::string text_;
};

TEST_F(Divergence, InWritesAloneStopsTheOddReplicaToo) {
  Cluster::create(
      folder() / kDir,
      {.base_port = base_port(),
       .settings = {{"app", "scribbler"}, {"order", "total"}, {"epoch_timeout_ms", "300"}}});
  const auto usual = std::make_shared<Scribbler>("usual");
  const std::array<Node, 3> others{
      {{cluster(), 0, usual}, {cluster(), 1, usual}, {cluster(), 2, usual}}};
  Node odd(cluster(), 3, std::make_shared<Scribbler>("odd"));
  EXPECT_EQ(Client(cluster(), usual).call("", {.timeout = kPatience}).reply, "ok");
  EXPECT_THAT(cause_of_stop(odd), HasSubstr("its results have diverged"));
}

}  // namespace
}  // namespace fnf::test
