#include "process/harness/harness.h"

namespace fnf::test {
namespace {

using Usage = Harness;

TEST_F(Usage, HelpAndVersionSucceed) {
  EXPECT_THAT(fnf({"--version"}).out, testing::StartsWith("fnf "));
  for (const char* name : {"init", "node", "dev", "kv", "status", "bench"}) {
    EXPECT_THAT(fnf({"--help"}).out, HasSubstr(name));
    const Ended ended = fnf({name, "--help"});
    EXPECT_EQ(ended.status, 0);
    EXPECT_THAT(ended.out, HasSubstr(std::string("fnf ") + name));
  }
}

TEST_F(Usage, MistakesExitWithTwoAndAreNamed) {
  init();
  const std::vector<std::pair<Arguments, std::string>> mistakes{
      {{}, "[SUBCOMMAND]"},
      {{"frobnicate"}, "frobnicate"},
      {{"node", kDir}, "--id"},
      {{"node", kDir, "--id", "4"}, "4"},
      {{"node", kDir, "--id", "-1"}, "--id"},
      {{"kv", kDir}, "usage"},
      {{"kv", kDir, "put", "k", "v"}, "usage"},
      {{"kv", kDir, "set", "k"}, "usage"},
      {{"kv", kDir, "get", "k", "v"}, "usage"},
      {{"kv", kDir, "get", "k", "--timeout", "nan"}, "--timeout"},
      {{"kv", kDir, "get", "k", "--timeout"}, "--timeout"},
      {{"bench", kDir, "--outstanding", "0"}, "--outstanding"},
      {{"bench", kDir, "--payload", "2000000"}, "request_bytes_max"},
      {{"bench", kDir, "--payload", "1000000", "--outstanding", "5000"}, "1 GiB"},
  };
  for (const auto& [arguments, cause] : mistakes) EXPECT_THAT(fnf(arguments), Fails(2, cause));
}

TEST_F(Usage, InitRefusesBadFlagsAndLeavesNothing) {
  const std::vector<std::pair<Arguments, std::string>> mistakes{
      {{"--app", "bank"}, "bank"},          {{"--set", "app=bank"}, "bank"},
      {{"--order", "random"}, "random"},    {{"--replicas", "3"}, "replicas"},
      {{"--preset", "poster"}, "poster"},   {{"--set", "leaders"}, "KEY=VALUE"},
      {{"--set", "leader=1"}, "\"leaders"}, {{"--base-port", "65530"}, "port"},
  };
  for (const auto& [flags, cause] : mistakes) {
    EXPECT_THAT(fnf(Arguments{"init", kDir} + flags), Fails(2, cause));
    EXPECT_FALSE(std::filesystem::exists(folder() / kDir));
  }
}

TEST_F(Usage, InitWritesItsFlagsAndNeverOverwrites) {
  ASSERT_EQ(fnf({"init", "--set", "leaders=1", kDir, "--order", "total", "--app", "noop"}).status,
            0);
  const std::string file = read_file(folder() / kDir / "cluster.toml");
  for (const char* line : {"\nleaders = 1\n", "\norder = \"total\"\n", "\napp = \"noop\"\n"}) {
    EXPECT_THAT(file, HasSubstr(line));
  }
  EXPECT_THAT(fnf({"init", kDir}), Fails(2, "already holds a cluster"));
  EXPECT_EQ(read_file(folder() / kDir / "cluster.toml"), file);
}

TEST_F(Usage, AMissingClusterFileIsNamed) {
  for (const Arguments& arguments : {Arguments{"node", "typo", "--id", "0"},
                                     {"kv", "typo", "get", "k"},
                                     {"status", "typo"},
                                     {"bench", "typo"}}) {
    EXPECT_THAT(fnf(arguments), Fails(2, "typo/cluster.toml"));
  }
}

TEST_F(Usage, MissingKeysAreNamed) {
  init();
  for (const char* name : {"client.key", "replica-1"}) {
    std::filesystem::remove_all(folder() / kDir / name);
  }
  EXPECT_THAT(kv({"get", "k"}), Fails(2, "client.key"));
  EXPECT_THAT(fnf({"node", kDir, "--id", "1"}), Fails(2, "replica-1/"));
}

TEST_F(Usage, KvSaysWhenTheClusterRunsSomethingElse) {
  init({"--app", "noop"});
  EXPECT_THAT(kv({"get", "k"}), Fails(2, "runs noop"));
}

TEST_F(Usage, TheCounterExampleCounts) {
  Process counter(folder(), {FNF_COUNTER_PROGRAM, kDir, std::to_string(base_port())});
  EXPECT_THAT(counter.wait(), Prints("1\n2\n3\n"));
}

}  // namespace
}  // namespace fnf::test
