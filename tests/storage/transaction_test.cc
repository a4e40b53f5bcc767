#include "storage/transaction.h"

#include <rapidcheck.h>

#include <map>
#include <vector>

#include "storage/support.h"

namespace fnf {
namespace {

using Entries = std::vector<std::pair<Bytes, Bytes>>;
using Model = std::map<Bytes, Bytes>;

template <class Source>
Entries scan(Source& source, ByteView first = {}, ByteView end = {}, std::size_t count_max = 0) {
  Entries entries;
  source.scan(first, end, [&](ByteView key, ByteView value) {
    entries.emplace_back(key, value);
    return entries.size() != count_max;
  });
  return entries;
}

int pick(int end) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, end)); }

// Few enough that they collide, with the empty key and both ends of the byte range.
Bytes pick_key() {
  Bytes key(pick(4), '\0');
  for (char& byte : key) byte = ByteView("\x00\x7f\x80\xff", 4)[pick(4)];
  return key;
}

// Does the same to a transaction and to plain maps, and compares all that can be seen.
class Twin {
 public:
  explicit Twin(StateStore& store) : store_(store), transaction_(store) {
    for (const auto& [key, value] : scan(store)) transaction_.erase(key);
    transaction_.commit();
  }

  void step() {
    const int choice = pick(20);
    if (choice < 3) return put(pick_key(), pattern(8, pick(100)));
    if (choice < 7) return put(pick_key(), pattern(pick(40), pick(100)));
    if (choice < 9) return erase(pick_key());
    if (choice < 10) return erase_range(pick_key(), pick_key());
    if (choice < 12) return compare_get(pick_key());
    if (choice < 15) return compare_scan(pick_key(), pick_key(), pick(5));
    if (choice < 17) return mark();
    if (choice < 19) return rollback();
    commit();
  }

  void commit() {
    RC_ASSERT(scan(store_) == Entries(committed_.begin(), committed_.end()));
    transaction_.commit();
    committed_ = marked_ = current_;
    RC_ASSERT(scan(store_) == Entries(committed_.begin(), committed_.end()));
    RC_ASSERT(transaction_.bytes() == 0U);
  }

 private:
  void put(const Bytes& key, const Bytes& value) {
    transaction_.put(key, value);
    current_[key] = value;
  }
  void erase(const Bytes& key) {
    transaction_.erase(key);
    current_.erase(key);
  }
  void erase_range(const Bytes& first, const Bytes& end) {
    if (end <= first) return;
    transaction_.erase_range({first, end});
    current_.erase(current_.lower_bound(first), current_.lower_bound(end));
  }
  void mark() {
    transaction_.mark();
    marked_ = current_;
  }
  void rollback() {
    transaction_.rollback();
    current_ = marked_;
  }

  void compare_get(const Bytes& key) {
    const bool agree = transaction_.get(key) ==
                       (current_.contains(key) ? std::optional(current_[key]) : std::nullopt);
    RC_ASSERT(agree);
  }

  void compare_scan(const Bytes& first, const Bytes& end, std::size_t count_max) {
    Entries expected;
    for (const auto& [key, value] : current_) {
      if (key >= first && (end.empty() || key < end)) expected.emplace_back(key, value);
    }
    if (count_max > 0 && expected.size() > count_max) expected.resize(count_max);
    RC_ASSERT(scan(transaction_, first, end, count_max) == expected);
  }

  StateStore& store_;
  Transaction transaction_;
  Model committed_;
  Model marked_;
  Model current_;
};

class AnyStore : public testing::TestWithParam<std::string> {
 protected:
  ScratchFolder folder_;
  std::unique_ptr<StateStore> store_ = open_store_of_kind(GetParam(), folder_.path() / "state");
  Transaction transaction_{*store_};
};

INSTANTIATE_TEST_SUITE_P(, AnyStore, testing::Values("rocks", "cached", "memory"),
                         [](const auto& kind) { return kind.param; });

TEST_P(AnyStore, ATransactionBehavesLikeAMap) {
  EXPECT_TRUE(rc::check([&] {
    Twin twin(*store_);
    for (int steps = pick(400); steps > 0; --steps) twin.step();
    twin.commit();
  }));
}

TEST_P(AnyStore, AVisitorMayReadButNotWrite) {
  transaction_.put("a", "stored");
  transaction_.commit();
  transaction_.put("b", "buffered");
  const Entries all{{"a", "stored"}, {"b", "buffered"}};
  Entries seen;
  transaction_.scan("", "", [&](ByteView key, ByteView value) {
    EXPECT_EQ(transaction_.get(key), value);
    EXPECT_EQ(scan(transaction_), all);
    EXPECT_THAT([&] { transaction_.put("c", ""); }, fails_with("during a scan"));
    EXPECT_THROW(transaction_.erase("a"), Error);
    EXPECT_THROW(transaction_.erase_range({"a", "b"}), Error);
    EXPECT_THROW(transaction_.rollback(), Error);
    EXPECT_THROW(transaction_.commit(), Error);
    seen.emplace_back(key, value);
    return true;
  });
  EXPECT_EQ(seen, all);
}

TEST_P(AnyStore, AThrowingVisitorEndsTheScan) {
  transaction_.put("a", "1");
  transaction_.commit();
  const auto thrower = [](ByteView, ByteView) -> bool { throw Error("from the visitor"); };
  EXPECT_THAT([&] { transaction_.scan("", "", thrower); }, fails_with("from the visitor"));
  transaction_.put("a", "2");
  EXPECT_EQ(transaction_.get("a"), "2");
}

TEST_P(AnyStore, RollbackUndoesWritesThatGrewTheTable) {
  for (int i = 0; i < 100; ++i) transaction_.put(std::to_string(i), "old");
  transaction_.mark();
  const std::size_t bytes = transaction_.bytes();
  for (int i = 5000; i-- > 0;) transaction_.put(std::to_string(i), "new");
  EXPECT_EQ(scan(transaction_).size(), 5000);
  transaction_.rollback();
  EXPECT_EQ(transaction_.bytes(), bytes);
  EXPECT_EQ(scan(transaction_).size(), 100);
  for (int i = 0; i < 5000; ++i) {
    ASSERT_EQ(transaction_.get(std::to_string(i)).value_or("none"), i < 100 ? "old" : "none");
  }
}

TEST_P(AnyStore, ABusyKeyDoesNotFillTheBuffer) {
  transaction_.put("key", "1000");
  const std::size_t bytes = transaction_.bytes();
  for (int i = 1001; i <= 2000; ++i) {
    transaction_.put("key", std::to_string(i));
    transaction_.mark();
  }
  EXPECT_EQ(transaction_.bytes(), bytes);
  for (const char* value : {"same", "size", "longer", "as big"}) transaction_.put("key", value);
  transaction_.rollback();
  EXPECT_EQ(transaction_.get("key"), "2000");
}

TEST_P(AnyStore, WorksOnAfterAHugeCommit) {
  const Bytes value(kMiB, 'v');
  for (int i = 0; i < 20; ++i) transaction_.put(std::to_string(i), value);
  EXPECT_GT(transaction_.bytes(), 20 * kMiB);
  transaction_.commit();
  transaction_.put("8", "small");
  EXPECT_TRUE(scan(transaction_, "8") == (Entries{{"8", "small"}, {"9", value}}));
}

}  // namespace
}  // namespace fnf
