#include "apps/apps.h"

#include <gmock/gmock.h>

#include "apps/map_state.h"
#include "fnf/error.h"

namespace fnf {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Apps, AreMadeByName) {
  EXPECT_EQ(make_application("kv")->name(), "kv");
  EXPECT_EQ(make_application("noop")->name(), "noop");
}

TEST(Apps, AnUnknownNameIsRefusedWithTheKnownOnes) {
  EXPECT_THAT([] { make_application("bank"); },
              testing::ThrowsMessage<Error>(AllOf(HasSubstr("bank"), HasSubstr("kv and noop"))));
}

TEST(Noop, TouchesNoStateAndFollowsTheSession) {
  const auto noop = make_application("noop");
  MapState state;
  EXPECT_EQ(noop->execute({"anything", {}}, state), "");
  EXPECT_TRUE(state.entries.empty());
  EXPECT_EQ(state.reads, 0);
  EXPECT_EQ(noop->partition("").value().kind, Partition::Kind::session);
}

}  // namespace
}  // namespace fnf
