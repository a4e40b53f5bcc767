#include <array>
#include <fstream>

#include "execution/key_space.h"
#include "process/harness/recovery.h"
#include "storage/state_store.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

std::map<fs::path, std::string> contents(const fs::path& folder) {
  std::map<fs::path, std::string> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    files[entry.path()] = entry.is_regular_file() ? read_file(entry.path()) : "";
  }
  return files;
}

// Both the journal and `settings` begin with 8 bytes of magic and 4 of version.
void set_version(const fs::path& file, char version) { std::fstream(file).seekp(11).put(version); }

struct Refusal : Recovery {
  void SetUp() override {
    start_pruning_cluster();
    write_through_epochs(1);
  }

  void expect_refused_untouched(const std::string& cause, const std::string& dir = kDir) const {
    const auto before = contents(folder() / dir / "replica-3");
    EXPECT_THAT(fnf({"node", dir, "--id", "3"}), Fails(2, cause));
    EXPECT_TRUE(contents(folder() / dir / "replica-3") == before) << cause;
  }
};

TEST_F(Refusal, OfAFolderInUse) {
  pause(3);
  expect_refused_untouched("is in use");
  resume(3);
  expect_service_without(0);
}

TEST_F(Refusal, OfAnotherReplicasFolder) {
  stop_all();
  fs::remove_all(data(3));
  fs::rename(data(2), data(3));
  expect_refused_untouched("belongs to replica 2");
  fs::remove(data(3) / "settings");
  expect_refused_untouched("belongs to replica 2");
}

TEST_F(Refusal, OfAnotherClustersFolder) {
  stop_all();
  Cluster::create(folder() / "other", {.base_port = base_port()});
  const fs::path foreign = folder() / "other/replica-3/data";
  fs::remove_all(foreign);
  fs::rename(data(3), foreign);
  expect_refused_untouched("belongs to another cluster", "other");
  fs::remove(foreign / "settings");
  expect_refused_untouched("belongs to another cluster", "other");
}

TEST_F(Refusal, OfANewerJournalOrSettings) {
  stop_all();
  for (const fs::path& file : {segments(3).front(), segments(3).back(), data(3) / "settings"}) {
    set_version(file, 2);
    expect_refused_untouched("newer");
    set_version(file, 1);
  }
}

TEST_F(Refusal, OfANewerState) {
  stop_all();
  const Bytes key{static_cast<char>(key_space::kPosition)};
  const auto open = [&] { return open_rocks_store(data(3) / "state"); };
  Bytes position = open()->get(key).value_or(Bytes());
  position.at(3) = 3;
  open()->apply(std::array{StateChange{key, position}});
  expect_refused_untouched("state has format 3, newer");
}

TEST_F(Refusal, OfAnotherClustersState) {
  stop_all();
  Cluster::create(folder() / "other", {.base_port = base_port()});
  fs::rename(data(3) / "state", folder() / "other/replica-3/data/state");
  expect_refused_untouched("state belongs to another cluster", "other");
}

}  // namespace
}  // namespace fnf::test
