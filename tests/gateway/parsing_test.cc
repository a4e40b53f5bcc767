#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "gateway/glob.h"
#include "gateway/request_reader.h"

namespace fnf::gateway {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<Words> read_all(std::string_view bytes, std::size_t piece_bytes = SIZE_MAX) {
  RequestReader reader;
  std::vector<Words> commands;
  while (!bytes.empty()) {
    std::string_view piece = bytes.substr(0, piece_bytes);
    bytes.remove_prefix(piece.size());
    while (std::optional<Words> words = reader.read(piece, 1000)) commands.push_back(*words);
  }
  return commands;
}

TEST(RequestReader, ReadsAnyWordsHoweverTheyAreCutUp) {
  EXPECT_TRUE(rc::check([] {
    const auto words = *rc::gen::resize(20, rc::gen::nonEmpty<Words>());
    std::string bytes = "*" + std::to_string(words.size()) + "\r\n";
    for (const std::string& word : words)
      bytes += "$" + std::to_string(word.size()) + "\r\n" + word + "\r\n";
    const std::vector<Words> expected{words, {"a", "b c"}, words};
    RC_ASSERT(read_all(bytes + "\r\na 'b c'\n" + bytes, *rc::gen::inRange(1, 30)) == expected);
  }));
}

TEST(RequestReader, RefusesWhatIsTooLargeBeforeItComes) {
  for (const char* bytes : {"*1001\r\n", "*1\r\n$1001\r\n", "*2\r\n$1\r\nx\r\n$1000\r\n",
                            "*1\r\n$9223372036854775807\r\n"}) {
    EXPECT_THAT([&] { read_all(bytes); }, ThrowsMessage<ProtocolError>(HasSubstr("may have 1000")));
  }
  EXPECT_THROW(read_all(std::string(RequestReader::kLineBytesMax + 1, 'x'), 100), ProtocolError);
  EXPECT_THROW(read_all("*1\r\n$1\r\nxyz"), ProtocolError);
  EXPECT_EQ(read_all("*1\r\n$1000\r\n" + std::string(1000, 'x') + "\r\n").size(), 1U);
}

TEST(Glob, MatchesAsRedisDoes) {
  for (const auto& [pattern, yes, no] : {std::tuple{"h?llo", "hello", "hllo"},
                                         {"h*llo", "hllollo", "hllol"},
                                         {"h[ae]llo", "hallo", "hillo"},
                                         {"h[^e]llo", "hallo", "hello"},
                                         {"[z-x]", "y", "w"},
                                         {"\\*", "*", "a"},
                                         {"[\\]]", "]", "\\"},
                                         {"a\\", "a\\", "a"},
                                         {"[ab", "b", "["},
                                         {"", "", "a"}}) {
    EXPECT_TRUE(glob_matches(pattern, yes)) << pattern;
    EXPECT_FALSE(glob_matches(pattern, no)) << pattern;
  }
  std::string stars;
  for (int count = 0; count < 100; ++count) stars += "a*";
  EXPECT_FALSE(glob_matches(stars + "b", std::string(1000, 'a')));
}

}  // namespace
}  // namespace fnf::gateway
