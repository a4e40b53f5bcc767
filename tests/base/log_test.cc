#include "base/log.h"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <thread>

#include "base/invariant.h"
#include "base/log_writer.h"

namespace fnf::log {
namespace {

// Reads up to the end of the first line that begins with `last`.
std::string read_through(int pipe, const std::string& last) {
  std::string text = "\n";
  std::array<char, 4096> block{};
  while (!text.ends_with('\n') || text.find("\n" + last) == std::string::npos) {
    const ssize_t size = ::read(pipe, block.data(), block.size());
    if (size <= 0) break;
    text.append(block.data(), size);
  }
  return text.substr(1);
}

TEST(LogWriter, BoundsItsQueueAndAccountsForEveryLine) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe2(ends.data(), O_CLOEXEC), 0);
  auto* writer = new Writer(
      ends[1], [](std::uint64_t lines) { return "gap " + std::to_string(lines) + "\n"; });
  constexpr std::uint64_t kLines = 5000;
  constexpr std::size_t kLineBytes = 1000;
  // Nobody reads meanwhile.
  for (std::uint64_t number = 0; number < kLines; ++number) {
    std::string line = "line " + std::to_string(number);
    line.resize(kLineBytes - 1, ' ');
    writer->write(line + "\n");
  }
  const std::uint64_t dropped = writer->dropped_lines();
  const std::size_t pipe_bytes = fcntl(ends[0], F_GETPIPE_SZ);
  EXPECT_LE((kLines - dropped) * kLineBytes, Writer::kQueuedBytesMax + pipe_bytes);

  std::uint64_t next = 0;
  std::uint64_t reported = 0;
  while (reported < dropped) {
    std::istringstream words(read_through(ends[0], "gap"));
    std::string kind;
    for (std::uint64_t number = 0; words >> kind >> number;) {
      if (kind == "line") {
        ASSERT_EQ(number, next);
      }
      next += kind == "line" ? 1 : number;
      reported += kind == "line" ? 0 : number;
    }
  }
  EXPECT_EQ(reported, dropped);
}

TEST(WarningRedirect, TakesTheWarningsOfItsOwnThreadWhileItExists) {
  std::vector<std::string> outer;
  std::vector<std::string> inner;
  const WarningRedirect first([&](std::string_view message) { outer.emplace_back(message); });
  {
    const WarningRedirect second([&](std::string_view message) {
      inner.emplace_back(message);
      warn("a receiver's own warning goes to standard error");
    });
    warn("one");
    std::thread([] { warn("another thread's warning goes to standard error"); }).join();
  }
  warn("two");
  EXPECT_THAT(inner, testing::ElementsAre("one"));
  EXPECT_THAT(outer, testing::ElementsAre("two"));
}

// Each of these runs in a new process, which has no threads yet.
struct LogDeathTest : testing::Test {
  LogDeathTest() { GTEST_FLAG_SET(death_test_style, "threadsafe"); }

  // Returns the end to read from.
  static int log_to_pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) _exit(1);
    dup2(ends[1], STDERR_FILENO);
    return ends[0];
  }
};

TEST_F(LogDeathTest, TheLastLineComesOutBeforeAnExitOrAnAbort) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe)
  EXPECT_EXIT((error("last words"), std::exit(3)), testing::ExitedWithCode(3), "error: last words");
  EXPECT_DEATH((warn("before"), FNF_INVARIANT(getpid() == 0)), "before.*broken invariant");
}

TEST_F(LogDeathTest, OneLineCanBeJsonWhileTheOthersAreText) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe)
  EXPECT_EXIT((warn("one", /*json=*/true), info("two"), std::exit(0)), testing::ExitedWithCode(0),
              R"("level":"warning","message":"one".*info: two)");
}

TEST_F(LogDeathTest, AFullPipeDoesNotPreventAnAbort) {
  const auto fill_and_abort = [] {
    log_to_pipe();
    for (int line = 0; line < 1000; ++line) info(std::string(1000, 'x'));
    FNF_INVARIANT(getpid() == 0);
  };
  EXPECT_EXIT(fill_and_abort(), testing::KilledBySignal(SIGABRT), "");
}

TEST_F(LogDeathTest, LeavesTheProgramsOwnSigpipeAlone) {
  const auto log_to_nobody = [](bool also_write) {
    std::signal(SIGPIPE, SIG_DFL);
    close(log_to_pipe());
    warn("to nobody");
    while (dropped_lines() == 0) flush();
    _exit(also_write && ::write(STDERR_FILENO, "x", 1) < 0 ? 1 : 0);
  };
  EXPECT_EXIT(log_to_nobody(false), testing::ExitedWithCode(0), "");
  EXPECT_EXIT(log_to_nobody(true), testing::KilledBySignal(SIGPIPE), "");
}

}  // namespace
}  // namespace fnf::log
