#include "storage/cached_store.h"

#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <random>
#include <thread>

#include "storage/support.h"

namespace fnf {
namespace {

using Contents = std::map<Bytes, Bytes>;

Contents contents_of(const StateStore& store) {
  Contents all;
  store.scan({}, {}, [&](ByteView key, ByteView value) { return all.emplace(key, value).second; });
  return all;
}

// What the store behind a cache has seen. It outlives that store.
struct Backing {
  std::recursive_mutex mutex;
  std::unique_ptr<StateStore> store = make_memory_store();
  std::vector<Contents> history;  // The contents after each write, if `recording`.
  bool recording = false;
  std::size_t reads = 0;
  std::size_t changes = 0;
  std::atomic<bool> failing = false;
};

class BackingStore final : public StateStore {
 public:
  explicit BackingStore(Backing& backing) : backing_(backing) {}

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    const std::lock_guard lock(backing_.mutex);
    ++backing_.reads;
    return backing_.store->get(key);
  }
  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    const std::lock_guard lock(backing_.mutex);
    backing_.store->scan(first, end, visit);
  }
  void apply(std::span<const StateChange> changes) override {
    const std::lock_guard lock(backing_.mutex);
    if (backing_.failing.exchange(false)) throw Error("the disk is full");
    backing_.changes += changes.size();
    backing_.store->apply(changes);
    if (backing_.recording) backing_.history.push_back(contents_of(*backing_.store));
  }
  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    const std::lock_guard lock(backing_.mutex);
    return backing_.store->snapshot();
  }
  void make_durable() override {}
  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return backing_.store->begin_replacement();
  }

 private:
  Backing& backing_;
};

class CachedStoreTest : public testing::Test {
 protected:
  static constexpr std::size_t kCacheBytes = 16 * kKiB;

  Backing backing_;
  std::unique_ptr<StateStore> cache_ =
      make_cached_store(std::make_unique<BackingStore>(backing_), kCacheBytes);
};

TEST_F(CachedStoreTest, ReadsAKeyOnceWhetherOrNotItExists) {
  put(*backing_.store, "stored", "1");
  put(*cache_, "written", "2");
  cache_->make_durable();
  for (int round = 0; round < 3; ++round) {
    EXPECT_EQ(cache_->get("stored"), "1");
    EXPECT_EQ(cache_->get("missing"), std::nullopt);
    EXPECT_EQ(cache_->get("written"), "2");
  }
  EXPECT_EQ(backing_.reads, 2U);
}

TEST_F(CachedStoreTest, WritesAKeyBackOnceAndNeverOneThatWasOnlyRead) {
  put(*backing_.store, "stored", "1");
  EXPECT_EQ(cache_->get("stored"), "1");
  for (int value = 100; value < 1000; ++value) put(*cache_, "hot", std::to_string(value));
  cache_->make_durable();
  cache_.reset();
  EXPECT_EQ(backing_.changes, 1U);
  EXPECT_EQ(backing_.store->get("hot"), "999");
}

TEST_F(CachedStoreTest, HoldsNoMoreThanItsSize) {
  for (int key = 0; key < 1000; ++key) put(*backing_.store, std::to_string(key), Bytes(100, 'v'));
  for (int round = 0; round < 2; ++round) {
    for (int key = 0; key < 1000; ++key) ASSERT_TRUE(cache_->get(std::to_string(key)));
  }
  EXPECT_GE(backing_.reads, 2000 - kCacheBytes / 100);
  for (int key = 0; key < 1000; ++key) put(*cache_, std::to_string(key), Bytes(100, 'w'));
  const std::lock_guard lock(backing_.mutex);
  EXPECT_GE(backing_.changes, 1000 - kCacheBytes / 100);
}

// The journal can redo the rest only if the store has some prefix of the sets, each one whole.
TEST_F(CachedStoreTest, TheStoreOnlyEverHoldsAPrefixOfWholeSets) {
  backing_.recording = true;
  std::mt19937 random(1);
  Contents model;
  std::vector<Contents> prefixes;
  for (int set = 0; set < 600; ++set) {
    const Bytes number = std::to_string(set);
    const Bytes key = "k" + std::to_string(random() % 40);
    const Bytes gone = "k" + std::to_string(40 + random() % 40);
    const Bytes back = "k" + std::to_string(40 + random() % 40);
    const Bytes value(random() % 700, 'v');
    std::vector<StateChange> changes{{"last", number}, {key, value}, {gone, std::nullopt}};
    if (back != gone) changes.push_back({back, number});
    cache_->apply(changes);
    for (const StateChange& change : changes) {
      model.erase(Bytes(change.key));
      if (change.value) model.emplace(change.key, *change.value);
    }
    prefixes.push_back(model);
    ASSERT_EQ(cache_->get(gone), std::nullopt);
    if (set % 97 == 0) cache_->make_durable();
    if (set % 3 == 0) {
      ASSERT_EQ(contents_of(*cache_), model);
    }
  }
  cache_.reset();
  ASSERT_GT(backing_.history.size(), 20U);
  for (const Contents& held : backing_.history)
    ASSERT_EQ(held, prefixes[std::stoi(held.at("last"))]);
  EXPECT_EQ(backing_.history.back(), model);
}

TEST(CachedStore, ScansMergeWhatItHoldsAndWriteNothing) {
  Backing backing;
  Contents model;
  for (int key = 1000; key < 9000; key += 3)
    put(*backing.store, std::to_string(key), model[std::to_string(key)] = "old");
  const auto cache = make_cached_store(std::make_unique<BackingStore>(backing), 8 * kMiB);
  std::mt19937 random(2);
  const auto any_key = [&] { return std::to_string(1000 + random() % 8000); };
  for (int round = 0; round < 60; ++round) {
    for (int i = 0; i < 100; ++i) {
      const Bytes key = any_key();
      put(*cache, key, model[key] = std::to_string(round));
      const Bytes gone = any_key();
      cache->apply(std::array{StateChange{gone, std::nullopt}});
      model.erase(gone);
    }
    const auto [first, end] = std::minmax({any_key(), any_key()});
    const std::size_t wanted = 1 + random() % 1500;
    std::vector<std::pair<Bytes, Bytes>> expected(model.lower_bound(first), model.lower_bound(end));
    expected.resize(std::min(expected.size(), wanted));
    std::vector<std::pair<Bytes, Bytes>> seen;
    cache->scan(first, end, [&](ByteView key, ByteView value) {
      seen.emplace_back(key, value);
      return seen.size() < wanted;
    });
    ASSERT_EQ(seen, expected);
  }
  EXPECT_EQ(contents_of(*cache), model);
  EXPECT_EQ(backing.changes, 0U);
}

// A snapshot has to wait for them.
TEST(CachedStore, EvenALargeOneHoldsFewUnwrittenBytes) {
  Backing backing;
  const auto cache = make_cached_store(std::make_unique<BackingStore>(backing), 1024 * kMiB);
  for (int key = 0; key < 100; ++key) put(*cache, std::to_string(key), Bytes(kMiB, 'v'));
  EXPECT_EQ(backing.changes, 64U);
}

TEST_F(CachedStoreTest, AfterAFailedWriteNothingLaterReachesTheStore) {
  backing_.failing = true;  // Only once.
  int written = 0;
  const auto write_on = [&] {
    for (; written < 1000; ++written) put(*cache_, std::to_string(written), Bytes(100, 'v'));
  };
  EXPECT_THAT(write_on, fails_with("the disk is full"));
  EXPECT_THAT(write_on, fails_with("the disk is full"));
  EXPECT_THAT([&] { cache_->make_durable(); }, fails_with("the disk is full"));
  EXPECT_THAT([&] { cache_->check_files(); }, fails_with("the disk is full"));
  EXPECT_THAT([&] { std::ignore = cache_->snapshot(); }, fails_with("the disk is full"));
  for (int key = 0; key < written; ++key) EXPECT_TRUE(cache_->get(std::to_string(key))) << key;
  cache_.reset();
  EXPECT_EQ(backing_.changes, 0U);
}

TEST_F(CachedStoreTest, ForgetsWhatARangeOrAReplacementRemoves) {
  put(*cache_, "a", "1");
  put(*cache_, "b", "2");
  EXPECT_EQ(cache_->get("c"), std::nullopt);
  cache_->erase_and_apply(std::array{KeyRange{"a", "b"}}, std::array{StateChange{"c", "3"}});
  EXPECT_EQ(cache_->get("a"), std::nullopt);
  EXPECT_EQ(cache_->get("b"), "2");
  EXPECT_EQ(cache_->get("c"), "3");
  EXPECT_EQ(backing_.reads, 1U);

  put(*cache_, "d", "4");
  const auto replacement = cache_->begin_replacement();
  replacement->add(std::array{StateChange{"a", "5"}});
  replacement->install();
  EXPECT_EQ(cache_->get("a"), "5");
  EXPECT_EQ(cache_->get("b"), std::nullopt);
  EXPECT_EQ(contents_of(*cache_), (Contents{{"a", "5"}}));
}

// The cache is small, so a key often has different values in its two generations.
TEST_F(CachedStoreTest, ErasedRangesNeverBringAnOldValueBack) {
  std::mt19937 random(3);
  const auto any_key = [&] { return std::to_string(10 + random() % 30); };
  Contents model;
  for (int step = 0; step < 3000; ++step) {
    const Bytes key = any_key();
    const Bytes value = std::to_string(step) + Bytes(random() % 2000, 'v');
    if (step % 5 == 0) {
      const Bytes first = any_key();
      const Bytes end = std::to_string(std::stoi(first) + 2);
      cache_->erase_and_apply(std::array{KeyRange{first, end}},
                              std::array{StateChange{key, value}});
      model.erase(model.lower_bound(first), model.lower_bound(end));
    } else {
      put(*cache_, key, value);
    }
    model[key] = value;
    const Bytes read = any_key();
    ASSERT_EQ(cache_->get(read), model.contains(read) ? std::optional(model[read]) : std::nullopt);
  }
}

// Each thread has its own keys, as each runner of execution has.
TEST_F(CachedStoreTest, ThreadsReadTheirOwnWrites) {
  std::mutex one_writer;
  const auto work = [&](char name) {
    std::mt19937 random(name);
    Contents own;
    for (int step = 0; step < 4000; ++step) {
      const Bytes key = name + std::to_string(random() % 200);
      ASSERT_EQ(cache_->get(key), own.contains(key) ? std::optional(own[key]) : std::nullopt);
      if (random() % 2 == 0) {
        const std::lock_guard lock(one_writer);
        put(*cache_, key, own[key] = std::to_string(step));
      }
      if (step % 500 != 0) continue;
      Contents seen;
      cache_->scan(Bytes(1, name), Bytes(1, name) + '~', [&](ByteView found, ByteView value) {
        return seen.emplace(found, value).second;
      });
      ASSERT_EQ(seen, own);
      cache_->make_durable();
    }
  };
  std::vector<std::jthread> threads;
  for (const char name : {'a', 'b', 'c'}) threads.emplace_back(work, name);
}

}  // namespace
}  // namespace fnf
