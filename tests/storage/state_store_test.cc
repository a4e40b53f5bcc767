#include "storage/state_store.h"

#include <array>

#include "storage/support.h"

namespace fnf {
namespace {

std::string text_of(const StateSnapshot& snapshot, ByteView first = {}) {
  std::string text;
  snapshot.scan(first, [&](ByteView key, ByteView value) {
    text.append(key).append(value);
    return true;
  });
  return text;
}

class AnyStateStore : public testing::TestWithParam<std::string> {
 protected:
  AnyStateStore() { store_->apply(std::array<StateChange, 2>{{{"a", "1"}, {"b", "2"}}}); }

  ScratchFolder folder_;
  std::unique_ptr<StateStore> store_ = open_store_of_kind(GetParam(), folder_.path());
};

INSTANTIATE_TEST_SUITE_P(, AnyStateStore, testing::Values("rocks", "cached", "memory"),
                         [](const auto& kind) { return kind.param; });

TEST_P(AnyStateStore, ASnapshotIgnoresLaterWrites) {
  const auto snapshot = store_->snapshot();
  store_->apply(std::array<StateChange, 3>{{{"a", std::nullopt}, {"b", "3"}, {"c", "4"}}});
  store_->make_durable();
  EXPECT_EQ(text_of(*snapshot), "a1b2");
  EXPECT_EQ(text_of(*snapshot, "aa"), "b2");
  EXPECT_EQ(text_of(*store_->snapshot()), "b3c4");
}

TEST_P(AnyStateStore, AReplacementShowsOnlyOnceInstalledAndSparesSnapshots) {
  store_->make_durable();
  store_->apply(std::array<StateChange, 1>{{{"c", "3"}}});
  const auto snapshot = store_->snapshot();
  auto replacement = store_->begin_replacement();
  replacement->add(std::array<StateChange, 1>{{{"b", "7"}}});
  replacement->add({});
  replacement->add(std::array<StateChange, 1>{{{"x", ""}}});
  EXPECT_EQ(store_->get("b"), "2");
  replacement->install();
  replacement.reset();
  store_->apply(std::array<StateChange, 1>{{{"y", "9"}}});
  store_->make_durable();
  EXPECT_EQ(store_->get("a"), std::nullopt);
  EXPECT_EQ(text_of(*store_->snapshot()), "b7xy9");
  EXPECT_EQ(text_of(*snapshot), "a1b2c3");
}

TEST_P(AnyStateStore, AReplacementMayBeDroppedOrEmpty) {
  store_->begin_replacement()->add(std::array<StateChange, 1>{{{"x", "1"}}});
  EXPECT_EQ(text_of(*store_->snapshot()), "a1b2");
  store_->begin_replacement()->install();
  EXPECT_EQ(text_of(*store_->snapshot()), "");
}

}  // namespace
}  // namespace fnf
