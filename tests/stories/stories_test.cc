// Each .txt file here is a story: see interpreter.h. With FNF_REWRITE_STORIES=1 in the environment,
// the files get the output that they have now, to be reviewed as a diff.
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "stories/interpreter.h"

namespace fnf {
namespace {

std::vector<std::string> story_names() {
  std::set<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(FNF_STORIES)) {
    if (file.path().extension() == ".txt") names.insert(file.path().stem());
  }
  names.erase("CMakeLists");
  return {names.begin(), names.end()};
}

class Story : public testing::TestWithParam<std::string> {};

TEST_P(Story, HasTheRecordedOutput) {
  const std::string path = FNF_STORIES "/" + GetParam() + ".txt";
  std::ostringstream recorded;
  ASSERT_TRUE(recorded << std::ifstream(path).rdbuf());
  const std::string told = Interpreter().run(recorded.str());
  if (std::getenv("FNF_REWRITE_STORIES") != nullptr) {
    ASSERT_TRUE(std::ofstream(path) << told);
  } else {
    EXPECT_EQ(recorded.str(), told) << "FNF_REWRITE_STORIES=1 records the new output";
  }
}

INSTANTIATE_TEST_SUITE_P(Protocol, Story, testing::ValuesIn(story_names()),
                         [](const auto& story) { return story.param; });

TEST(Interpreter, FailsOnWhatItDoesNotKnow) {
  for (const char* story :
       {"tick 1", "cluster speed=1", "cluster\ndance", "cluster\ntick", "cluster\nheal 1",
        "cluster\ndrop gossip", "cluster\ncrash 4", "cluster\nshow off"}) {
    EXPECT_THROW(Interpreter().run(story), std::invalid_argument) << story;
  }
}

}  // namespace
}  // namespace fnf
