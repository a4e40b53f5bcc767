#include "base/descriptor_budget.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <vector>

#include "fnf/error.h"
#include "net/descriptor.h"

namespace fnf {
namespace {

class UnderALimitOf256 : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(::getrlimit(RLIMIT_NOFILE, &before_), 0);
    const rlimit lower{256, before_.rlim_max};
    ASSERT_EQ(::setrlimit(RLIMIT_NOFILE, &lower), 0);
  }
  void TearDown() override { ::setrlimit(RLIMIT_NOFILE, &before_); }

 private:
  rlimit before_{};
};

TEST_F(UnderALimitOf256, TheServersOfOneProcessShareWhatNoneOfThemNeeds) {
  const DescriptorBudget first("the first", 50);
  const std::size_t alone = first.for_callers();
  EXPECT_LT(alone, 256U - 50);
  {
    const DescriptorBudget second("the second", 60);
    EXPECT_EQ(first.for_callers(), (alone - 60) / 2);
    EXPECT_EQ(second.for_callers(), first.for_callers());
    EXPECT_THROW(DescriptorBudget("the third", 100), Error);
  }
  EXPECT_EQ(first.for_callers(), alone);
}

TEST_F(UnderALimitOf256, WhatTheProgramHoldsIsNotForCallers) {
  const std::size_t without = DescriptorBudget("a server", 50).for_callers();
  std::vector<net::Descriptor> held(100);
  for (net::Descriptor& descriptor : held) descriptor = net::Descriptor(::dup(STDERR_FILENO));
  EXPECT_EQ(DescriptorBudget("a server", 50).for_callers(), without - held.size());
}

}  // namespace
}  // namespace fnf
