#include <sys/resource.h>

#include <array>
#include <csignal>
#include <fstream>

#include "storage/cached_store.h"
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

// Several tables' worth, under the keys 100 to 169.
void fill(StateReplacement& replacement) {
  const Bytes value(kMiB, 'v');
  for (int key = 100; key < 170; ++key)
    replacement.add(std::array{StateChange{std::to_string(key), value}});
}

std::uintmax_t bytes_in(const std::filesystem::path& folder) {
  std::uintmax_t total = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder)) total += file.file_size();
  return total;
}

TEST(RocksStore, ADroppedReplacementLeavesNothing) {
  const ScratchFolder folder;
  fill(*open_rocks_store(folder.path())->begin_replacement());
  EXPECT_LT(bytes_in(folder.path()), kMiB);
}

TEST(RocksStore, ALeftoverScratchFileIsNeverWrittenTo) {
  const ScratchFolder folder;
  const ScratchFolder elsewhere;
  const auto store = open_rocks_store(folder.path());
  const std::filesystem::path table = elsewhere.path() / "table";
  std::ofstream(table) << "live";
  std::filesystem::create_hard_link(table, folder.path() / "incoming-writes");
  put(*store, "large", Bytes(9 * kMiB, 'v'));
  EXPECT_FALSE(std::filesystem::exists(folder.path() / "incoming-writes"));
  EXPECT_EQ(std::filesystem::file_size(table), 4U);
}

void replace_and_die(const std::filesystem::path& folder, bool install) {
  const auto store = open_rocks_store(folder);
  put(*store, "old", "1");
  store->make_durable();
  const auto earlier = store->begin_replacement();
  const auto replacement = store->begin_replacement();
  const auto later = store->begin_replacement();
  fill(*replacement);
  if (install) replacement->install();
  std::raise(SIGKILL);
}

TEST(RocksStoreDeathTest, ACrashLeavesTheDurableStateOrTheInstalledOne) {
  const ScratchFolder before;
  const ScratchFolder after;
  EXPECT_EXIT(replace_and_die(before.path(), false), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EXIT(replace_and_die(after.path(), true), testing::KilledBySignal(SIGKILL), "");
  const auto check = [&] {
    const bool kept = open_rocks_store(before.path())->get("old").has_value();
    const bool tidy = bytes_in(before.path()) < kMiB;
    const auto store = open_rocks_store(after.path());
    std::_Exit(kept && tidy && !store->get("old") && store->get("100") && store->get("169") ? 0
                                                                                            : 1);
  };
  EXPECT_EXIT(check(), testing::ExitedWithCode(0), "");
}

// A limit on the size of files stands in for a full disk.
void write_past_the_limit(const std::filesystem::path& folder) {
  auto store = open_rocks_store(folder);
  put(*store, "old", "1");
  store->make_durable();
  auto replacement = store->begin_replacement();
  std::signal(SIGXFSZ, SIG_IGN);
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit limit{1, before.rlim_max};
  ::setrlimit(RLIMIT_FSIZE, &limit);
  const auto write_on = [&] {
    for (;;) put(*store, "new", Bytes(2 * kMiB, 'v'));
  };
  const auto fails = [](const std::function<void()>& call) {
    return testing::Value(call, fails_with("File too large"));
  };
  bool failed = fails(write_on) && fails([&] { store->make_durable(); }) &&
                fails([&] { fill(*replacement); }) && fails([&] { replacement->install(); });
  failed = failed && fails([&] { std::ignore = store->begin_replacement(); });
  replacement.reset();
  store.reset();
  failed = failed && fails([&] { open_rocks_store(folder); });
  ::setrlimit(RLIMIT_FSIZE, &before);
  std::_Exit(failed && open_rocks_store(folder)->get("old") ? 0 : 1);
}

TEST(RocksStoreDeathTest, AFullDiskFailsEveryWriteAndIsNoDamage) {
  const ScratchFolder folder;
  EXPECT_EXIT(write_past_the_limit(folder.path()), testing::ExitedWithCode(0), "");
}

// A set of this size goes straight into a table. Its keys come unsorted, and share 16 bytes.
void write_a_table_and_die(const std::filesystem::path& folder) {
  const auto store = open_rocks_store(folder);
  store->apply(std::array<StateChange, 3>{{{"erased", "1"}, {"kept", "2"}, {"replaced", "3"}}});
  store->make_durable();  // RocksDB itself would flush a memtable that overlaps the table.
  const auto snapshot = store->snapshot();
  put(*store, "~after the table's keys", "4");
  const Bytes large(5 * kMiB, 'v');
  store->apply(std::array<StateChange, 4>{{{"replaced", "5"},
                                           {"more than sixteen bytes, 2", large},
                                           {"erased", std::nullopt},
                                           {"more than sixteen bytes, 1", large}}});
  Bytes seen;
  snapshot->scan({}, [&](ByteView /*key*/, ByteView value) { return !(seen += value).empty(); });
  if (seen == "123") std::raise(SIGKILL);
}

TEST(RocksStoreDeathTest, ALargeSetIsDurableTogetherWithAllEarlierOnes) {
  const ScratchFolder folder;
  EXPECT_EXIT(write_a_table_and_die(folder.path()), testing::KilledBySignal(SIGKILL), "");
  const auto check = [&] {
    Bytes seen;
    open_rocks_store(folder.path())->scan({}, {}, [&](ByteView /*key*/, ByteView value) {
      return !(seen += value.substr(0, 1)).empty();
    });
    std::_Exit(seen == "2vv54" ? 0 : 1);
  };
  EXPECT_EXIT(check(), testing::ExitedWithCode(0), "");
}

void snapshot_a_cache_and_die(const std::filesystem::path& folder) {
  const auto cache = make_cached_store(open_rocks_store(folder), kMiB);
  put(*cache, "before", "1");
  const auto snapshot = cache->snapshot();
  cache->make_last_snapshot_durable();
  std::raise(SIGKILL);
}

// The journal is pruned on this promise.
TEST(RocksStoreDeathTest, WhatACacheHeldAtItsLastSnapshotCanBeMadeDurable) {
  const ScratchFolder folder;
  EXPECT_EXIT(snapshot_a_cache_and_die(folder.path()), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EXIT(std::_Exit(open_rocks_store(folder.path())->get("before") == "1" ? 0 : 1),
              testing::ExitedWithCode(0), "");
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

// The last of its suite: a later fork would lack the threads that RocksDB starts in this process.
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
