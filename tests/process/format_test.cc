#include <csignal>
#include <fstream>

#include "process/harness/recovery.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

MATCHER_P(Says, text, "") { return arg.status == 0 && arg.out.find(text) != std::string::npos; }

struct Sample {
  const char* name;
  Arguments flags;
};

void PrintTo(const Sample& sample, std::ostream* out) { *out << sample.name; }

// The first is only in the state stores. The second is in the journals too.
Values pruned_values(std::uint64_t rounds) { return {"pruned", 32, 100, rounds}; }
Values recent_values(std::uint64_t rounds) { return {"recent", 32, 100, rounds}; }

struct Format1 : Recovery, testing::WithParamInterface<Sample> {
  static std::string archive() {
    return FNF_TEST_DATA "/format-1/" + std::string(GetParam().name) + ".tar.gz";
  }

  void tar(const Arguments& arguments) const {
    ASSERT_THAT(Process(folder(), Arguments{"/usr/bin/env", "tar"} + arguments).wait(), Prints(""));
  }

  static std::string inside(const char* name) { return (fs::path(kDir) / name).string(); }

  [[nodiscard]] std::string added_key() const {
    const std::string line = fnf({"keygen", inside("added.key")}).out;
    return line.substr(0, line.find('\n'));
  }

  void sign_change(const char* file, const char* flag) const {
    const Arguments change{kDir, inside(file), flag, added_key()};
    ASSERT_THAT(fnf(Arguments{"clients", "propose"} + change), Says(""));
    for (const char* id : {"0", "3"})
      ASSERT_THAT(fnf(Arguments{"clients", "sign", "--id", id} + change), Says(""));
  }

  void move_to_own_ports() const {
    const fs::path path = folder() / kDir / "cluster.toml";
    const std::string host = "\"127.0.0.1:";
    std::string text = read_file(path);
    int port = base_port();
    for (std::size_t at = text.find(host); at != std::string::npos; at = text.find(host, at)) {
      at += host.size();
      text.replace(at, text.find('"', at) - at, std::to_string(port++));
    }
    ASSERT_EQ(port, base_port() + 12);
    std::ofstream(path) << text;
  }
};

TEST_P(Format1, AClusterWrittenByTheFirstVersionGoesOn) {
  ASSERT_NO_FATAL_FAILURE(tar({"--no-same-owner", "-xzf", archive()}));
  ASSERT_NO_FATAL_FAILURE(move_to_own_ports());
  for (const std::uint32_t id : {0, 1, 2, 3}) ASSERT_TRUE(has_pruned(id));
  start({0, 1, 2, 3});
  pruned_values(1).expect_stored(cluster());
  recent_values(1).expect_stored(cluster());
  EXPECT_THAT(kv({"incr", "n"}), Prints("2\n"));
  EXPECT_THAT(fnf({"verify", inside("cluster.toml"), inside("n.receipt")}), Says(""));
  EXPECT_THAT(fnf({"clients", "list", kDir}), Says(added_key()));
  EXPECT_THAT(fnf({"clients", "submit", kDir, inside("revoke.change")}),
              Says("Change 2 is in effect"));
  EXPECT_THAT(fnf({"clients", "list", kDir}),
              testing::AllOf(Says(""), testing::Not(Says(added_key()))));
  await_agreement(1);
  for (const std::uint32_t id : running()) {
    for (const char* sign : {kForgotten, "state transfer", "asking for their state", "damaged"}) {
      EXPECT_FALSE(has_logged(id, sign)) << "replica " << id << ": " << sign;
    }
  }
  write_through_epochs(1);
  expect_equal_stores();
}

// See the README beside the archive.
TEST_P(Format1, DISABLED_Regenerate) {
  start_pruning_cluster(GetParam().flags);
  pruned_values(0).write(cluster());
  sign_change("add.change", "--add");
  ASSERT_THAT(fnf({"clients", "submit", kDir, inside("add.change")}), Says(""));
  sign_change("revoke.change", "--revoke");
  const auto all_pruned = [&] {
    return has_pruned(0) && has_pruned(1) && has_pruned(2) && has_pruned(3);
  };
  // Each epoch gets just enough to end it, which keeps the archive small.
  Values filler("filler", 1, 65536);
  while (latest_epoch() < 4 || !all_pruned()) {
    const std::uint64_t epoch = latest_epoch();
    filler.write(cluster());
    ASSERT_TRUE(eventually([&] { return latest_epoch() > epoch; }));
    ASSERT_LT(epoch, 20U);
  }
  recent_values(0).write(cluster());
  ASSERT_THAT(kv({"incr", "n", "--receipt", inside("n.receipt")}), Prints("1\n"));
  await_agreement(1);
  kill(3);
  stop_all();
  ASSERT_FALSE(HasFailure());
  tar({"--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--mtime=@0", "--exclude=LOG*",
       "-czf", archive(), kDir});
}

INSTANTIATE_TEST_SUITE_P(Stored, Format1,
                         testing::Values(Sample{"cluster", {}}, Sample{"total_ed25519",
                                                                       {"--order", "total", "--set",
                                                                        "certificates=ed25519"}}),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace fnf::test
