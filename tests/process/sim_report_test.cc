#include "process/harness/harness.h"

namespace fnf::test {
namespace {

using SimReport = Harness;

TEST_F(SimReport, APathThatCannotBeWrittenIsRefusedBeforeTheRun) {
  const Ended ended = fnf({"sim", "--trace", "--report", "typo/run.html"});
  EXPECT_THAT(ended, Fails(2, "cannot write 'typo/run.html': No such file"));
  EXPECT_EQ(ended.out, "");
}

TEST_F(SimReport, OnlyARunThatEndsTouchesTheFile) {
  const Arguments refused{"sim", "--sweep", "2", "--report", "run.html"};
  EXPECT_THAT(fnf(refused), Fails(2, "1 seed"));
  EXPECT_FALSE(std::filesystem::exists(folder() / "run.html"));

  const Arguments accepted{"sim", "--sweep", "1", "--report", "run.html"};
  EXPECT_EQ(fnf(accepted).out, fnf({"sim", "--sweep", "1"}).out);
  const std::string page = read_file(folder() / "run.html");
  EXPECT_THAT(page, HasSubstr("fnf sim --sweep 1 --seed 1"));
  for (const Arguments& again : {refused, accepted}) {
    fnf(again);
    EXPECT_EQ(read_file(folder() / "run.html"), page);
  }
}

}  // namespace
}  // namespace fnf::test
