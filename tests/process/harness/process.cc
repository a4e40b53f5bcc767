#include "process/harness/process.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "net/descriptor.h"

namespace fnf::test {
namespace {

using Streams = std::array<net::Descriptor, 3>;

std::string unused_name(const std::filesystem::path& folder) {
  static std::atomic<int> count = 0;
  return folder / ("process-" + std::to_string(count++));
}

net::Descriptor open_file(const std::string& path, int flags) {
  return net::Descriptor(open(path.c_str(), flags | O_CREAT | O_CLOEXEC, 0600));
}

[[noreturn]] void become(char* const* command, const char* folder, const Streams& streams) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGHUP, SIG_DFL);  // The tests may run under nohup.
  for (int number = 0; number < 3; ++number) dup2(streams[number].get(), number);
  if (chdir(folder) == 0) execv(command[0], command);
  _exit(127);
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  for (auto nap = 1ms; !condition(); nap = std::min(nap + 1ms, 50ms)) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(nap);
  }
  return true;
}

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

std::ostream& operator<<(std::ostream& stream, const Ended& ended) {
  return stream << "status " << ended.status << ", output \"" << ended.out.substr(0, 2000)
                << "\", errors \"" << ended.err << "\"";
}

void expect_no_sanitizer_report(const std::string& output) {
  for (const char* mark : {"Sanitizer", "runtime error:"}) {
    EXPECT_EQ(output.find(mark), std::string::npos) << output;
  }
}

Process::Process(const std::filesystem::path& folder, Arguments command, const std::string& input)
    : streams_(unused_name(folder)) {
  std::ofstream(streams_ + ".in", std::ios::binary) << input;
  const Streams streams{open_file(streams_ + ".in", O_RDONLY),
                        open_file(streams_ + ".out", O_WRONLY),
                        open_file(streams_ + ".err", O_WRONLY)};
  std::vector<char*> pointers(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) pointers[i] = command[i].data();
  pid_ = fork();
  if (pid_ == 0) become(pointers.data(), folder.c_str(), streams);
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
}

Process::~Process() {
  signal(SIGKILL);
  wait();
  expect_no_sanitizer_report(err());
}

void Process::signal(int number) {
  if (running()) kill(pid_, number);
}

void Process::pause() {
  signal(SIGSTOP);
  siginfo_t info{};
  waitid(P_PID, pid_, &info, WSTOPPED | WEXITED | WNOWAIT);
}

bool Process::running() {
  int status = 0;
  if (!status_ && waitpid(pid_, &status, WNOHANG) != 0) {
    status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }
  return !status_;
}

Ended Process::wait() {
  const auto ended = [this] { return !running(); };
  if (!eventually(ended)) {
    ADD_FAILURE() << "a process did not end: " << err();
    signal(SIGKILL);
    eventually(ended);
  }
  return {status_.value_or(-1), out(), err()};
}

}  // namespace fnf::test
