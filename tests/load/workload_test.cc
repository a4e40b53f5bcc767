#include "load/workload.h"

#include <gtest/gtest.h>

#include <set>

#include "apps/kv/commands.h"
#include "fnf/error.h"

namespace fnf::load {
namespace {

// A workload needs only the description, so the folder goes at once.
Cluster cluster_of(const std::string& app) {
  std::string folder = std::filesystem::temp_directory_path() / "fnf-load-XXXXXX";
  EXPECT_NE(mkdtemp(folder.data()), nullptr);
  Cluster cluster =
      Cluster::create(folder, {.settings = {{"app", app}, {"request_bytes_max", "2000"}}});
  std::filesystem::remove_all(folder);
  return cluster;
}

TEST(Workload, NoopUsesEveryStream) {
  const Cluster cluster = cluster_of("noop");
  const Workload workload(cluster, {.payload_bytes = 77});
  std::set<std::uint32_t> streams;
  for (std::uint64_t number = 0; number < 100; ++number) {
    EXPECT_EQ(workload.request(number).size(), 77U);
    streams.insert(workload.stream(number));
  }
  EXPECT_EQ(streams.size(), cluster.buckets());
}

TEST(Workload, KvSetsAFixedSetOfKeysToVariedValues) {
  const Workload workload(cluster_of("kv"), {.payload_bytes = 50, .keys = 20});
  std::set<std::string> keys;
  std::set<std::string> values;
  for (std::uint64_t number = 0; number < 1000; ++number) {
    const std::string request = workload.request(number);
    std::vector<std::string_view> arguments;
    ASSERT_TRUE(kv::split_items(std::string_view(request).substr(1), arguments));
    EXPECT_EQ(request.front(), static_cast<char>(kv::Opcode::set));
    keys.emplace(arguments.at(0));
    EXPECT_EQ(values.emplace(arguments.at(1)).first->size(), 50U);
    EXPECT_LE(request.size(), workload.request_bytes_max());
  }
  EXPECT_EQ(keys.size(), 20U);
  EXPECT_GT(values.size(), 900U);
}

TEST(Workload, RefusesRequestsOverTheLimit) {
  const Cluster noop = cluster_of("noop");
  EXPECT_NO_THROW(Workload(noop, {.payload_bytes = 2000}));
  EXPECT_THROW(Workload(noop, {.payload_bytes = 2001}), Error);
  EXPECT_THROW(Workload(noop, {.payload_bytes = SIZE_MAX}), Error);
  EXPECT_THROW(Workload(cluster_of("kv"), {.payload_bytes = 2000}), Error);
}

}  // namespace
}  // namespace fnf::load
