#include <array>
#include <csignal>

#include "storage/state_store.h"
#include "storage/support.h"

namespace fnf {
namespace {

TEST(RocksStore, KeepsItsContentsWhenClosed) {
  const ScratchFolder folder;
  open_rocks_store(folder.path())->apply(std::array<StateChange, 2>{{{"a", ""}, {"b", "2"}}});
  open_rocks_store(folder.path())->apply(std::array<StateChange, 1>{{{"b", std::nullopt}}});
  const auto store = open_rocks_store(folder.path());
  EXPECT_EQ(store->get("a"), "");
  EXPECT_EQ(store->get("b"), std::nullopt);
}

TEST(RocksStore, NamesAFolderThatItCannotOpen) {
  const ScratchFolder folder;
  const auto holder = open_rocks_store(folder.path());
  for (const auto& path : {folder.path(), folder.path() / "no" / "parent"}) {
    EXPECT_THAT([&] { open_rocks_store(path); }, fails_with("open the state in " + path.string()));
  }
}

// Enough to fill several memtables, so that some sets reach the disk and the last ones do not.
constexpr int kSets = 250;

void write_sets_and_die(const std::filesystem::path& folder) {
  const auto store = open_rocks_store(folder);
  const Bytes value(256 * kKiB, 'v');
  for (int set = 1; set <= kSets; ++set) {
    const Bytes number = std::to_string(set);
    store->apply(std::array<StateChange, 2>{{{number, value}, {"last", number}}});
  }
  std::raise(SIGKILL);
}

TEST(RocksStoreDeathTest, ACrashLeavesAPrefixOfWholeSets) {
  const ScratchFolder folder;
  EXPECT_EXIT(write_sets_and_die(folder.path()), testing::KilledBySignal(SIGKILL), "");
  const auto store = open_rocks_store(folder.path());
  const int last = std::stoi(store->get("last").value_or("0"));
  EXPECT_GT(last, 0);
  for (int set = 1; set <= kSets; ++set) {
    EXPECT_EQ(store->get(std::to_string(set)).has_value(), set <= last) << set;
  }
}

}  // namespace
}  // namespace fnf
