#include <fstream>

#include "fnf/client.h"
#include "fnf/error.h"
#include "fnf/node.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

// Requests are "set NAME" and "has NAME", and from version 2 on "unset NAME". Version 1 routes a
// request that it does not know by its whole text.
class Names final : public Application {
 public:
  explicit Names(std::uint32_t newest) : newest_(newest) {}

  [[nodiscard]] std::string name() const override { return "names"; }
  [[nodiscard]] std::uint32_t newest_app_version() const override { return newest_; }

  [[nodiscard]] std::string execute(const Request& request, State& state) const override {
    const std::string_view name = name_in(request.data, request.app_version);
    if (name == request.data) throw std::runtime_error("no such operation");
    if (request.data.starts_with("set")) state.put(name, "");
    if (request.data.starts_with("unset")) state.erase(name);
    return state.get(name) ? "yes" : "no";
  }

  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override {
    return partition_in_version(request, 1);
  }
  [[nodiscard]] std::optional<Partition> partition_in_version(
      std::string_view request, std::uint32_t version) const override {
    return Partition::by_key(name_in(request, version));
  }

 private:
  static std::string_view name_in(std::string_view request, std::uint32_t version) {
    const bool known = request.starts_with("set ") || request.starts_with("has ") ||
                       (version >= 2 && request.starts_with("unset "));
    return known ? request.substr(request.find(' ') + 1) : request;
  }

  std::uint32_t newest_;
};

struct AppUpgrade : Harness {
  void SetUp() override {
    Cluster::create(
        folder() / kDir,
        {.base_port = base_port(), .settings = {{"app", "names"}, {"progress_timeout_ms", "500"}}});
    ASSERT_NE(cluster().bucket_of("unset a"), cluster().bucket_of("a"));
    for (std::uint32_t id = 0; id < nodes.size(); ++id) install(id, 1);
  }

  void install(std::uint32_t id, std::uint32_t version) {
    nodes.at(id).reset();
    nodes.at(id).emplace(cluster(), id, std::make_shared<Names>(version));
  }

  // From a new client, which has yet to learn the cluster's version.
  std::string call(const std::string& request) {
    const Result result =
        Client(cluster(), std::make_shared<Names>(2)).call(request, {.timeout = kPatience});
    return result.ok() ? result.reply : result.error;
  }

  bool reaches(std::uint32_t version) {
    return eventually([&] {
      const std::vector<ReplicaStatus> all = statuses();
      return std::ranges::all_of(all, [&](const ReplicaStatus& one) {
        return !nodes.at(one.id) ||
               (one.app_version == version && one.executed_epoch == all[0].epoch &&
                !one.forgotten && one.state_digest == all[0].state_digest);
      });
    });
  }

  std::array<std::optional<Node>, 4> nodes;
};

TEST_F(AppUpgrade, OldRequestsReplayUnderTheirOldVersionOnAWipedReplica) {
  EXPECT_EQ(statuses()[0].protocol_level, 2);
  EXPECT_EQ(call("set a"), "yes");
  EXPECT_EQ(call("set b"), "yes");
  for (const std::uint32_t id : {0, 1, 2}) install(id, 2);
  EXPECT_EQ(call("unset a"), "no such operation");
  install(3, 2);
  ASSERT_TRUE(reaches(2));
  EXPECT_EQ(call("unset b"), "no");

  nodes[1].reset();
  std::filesystem::remove_all(data(1));
  install(1, 2);
  ASSERT_TRUE(reaches(2));
  nodes[2].reset();
  EXPECT_EQ(call("has a"), "yes");
  EXPECT_EQ(call("has b"), "no");
  EXPECT_THAT([&] { install(2, 1); }, testing::ThrowsMessage<Error>(HasSubstr("Upgrade it")));
}

TEST_F(AppUpgrade, OperatorsCanHoldItBackAndCanDoWithoutAnAbsentReplica) {
  const auto configure = [&](std::uint32_t id, const std::string& text) {
    std::ofstream(data(id).parent_path() / "local.toml") << text << "\n";
    install(id, 2);
  };
  nodes[3].reset();
  configure(0, "upgrade_without = [3]\napp_version_max = 1");
  for (const std::uint32_t id : {1, 2}) configure(id, "upgrade_without = [3]");
  EXPECT_EQ(call("unset a"), "no such operation");
  EXPECT_EQ(statuses()[0].app_version_offered, 1);
  EXPECT_THAT(fnf({"status", kDir}).out,
              HasSubstr("and offers protocol level 2 and application version 1"));
  configure(0, "upgrade_without = [3]");
  EXPECT_TRUE(reaches(2));

  const auto refused = [&](const std::string& text, const std::string& cause) {
    EXPECT_THAT([&] { configure(3, text); }, testing::ThrowsMessage<Error>(HasSubstr(cause)));
  };
  refused("upgrade_without = [1, 2]", "line 1: upgrade_without names 2 replicas");
  refused("upgrade_without = [4]", "must be from 0 to 3, not 4");
  refused("upgrade_without = 3", "must be a list of replica ids");
  refused("protocol_level_max = 0", "must be from 1 to 65535, not 0");
}

}  // namespace
}  // namespace fnf::test
