#include <gtest/gtest.h>

#include <filesystem>

#include "cluster/files.h"
#include "fuzz/targets/targets.h"

namespace fnf::fuzz {
namespace {

struct Corpus : testing::TestWithParam<std::size_t> {};

TEST_P(Corpus, BreaksNoPromise) {
  const Target& target = kTargets.at(GetParam());
  int inputs = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(std::filesystem::path(FNF_CORPUS) / target.name)) {
    target.run(read_whole_file(file, kMiB));
    ++inputs;
  }
  EXPECT_GT(inputs, 0);
}

INSTANTIATE_TEST_SUITE_P(Fuzz, Corpus, testing::Range<std::size_t>(0, kTargets.size()),
                         [](const auto& each) { return kTargets.at(each.param).name; });

}  // namespace
}  // namespace fnf::fuzz
