#include "launch/child.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <thread>

#include "base/log.h"
#include "fnf/error.h"
#include "net/descriptor.h"
#include "net/tcp.h"

namespace fnf::launch {
namespace {

using namespace std::chrono_literals;

constexpr auto kStopTimeout = 3s;
constexpr int kCannotRun = 127;

[[noreturn]] void become(const char* program, char* const* arguments, int output, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The parent may have died before that took effect.
  if (getppid() != parent) _exit(kCannotRun);
  setpgid(0, 0);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execv(program, arguments);
  _exit(kCannotRun);
}

// Falls back to /dev/null, because it is better to run a child without its log than not at all.
net::Descriptor open_log(const std::filesystem::path& path) {
  // Without O_NONBLOCK, opening a named pipe would wait for a reader.
  constexpr int kFlags = O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
  net::Descriptor file(open(path.c_str(), kFlags, 0666));
  if (file) return file;
  const std::string problem = "cannot write " + path.string() + ": " + net::error_text(errno);
  net::Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  if (!nowhere) throw Error(problem);
  log::warn(problem + "; that log is discarded");
  return nowhere;
}

std::string last_line(const std::filesystem::path& path) {
  // Reading a pipe or a device might never end.
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
  std::ifstream file(path);
  std::string last;
  for (std::string line; std::getline(file, line);) {
    if (!line.empty()) last = line;
  }
  return last;
}

}  // namespace

Child::Child(const std::filesystem::path& program, std::vector<std::string> arguments,
             std::filesystem::path log)
    : log_(std::move(log)) {
  const net::Descriptor output = open_log(log_);
  std::vector<char*> pointers(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();

  // If we inherited SIGCHLD as ignored, the system would discard the child's exit status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  pid_ = fork();
  if (pid_ == 0) become(program.c_str(), pointers.data(), output.get(), parent);
  if (pid_ < 0) throw Error("cannot start a process: " + net::error_text(errno));
}

Child::~Child() {
  ask_to_stop();
  const auto deadline = std::chrono::steady_clock::now() + kStopTimeout;
  while (running()) {
    if (std::chrono::steady_clock::now() > deadline) kill(pid_, SIGKILL);
    std::this_thread::sleep_for(5ms);
  }
}

bool Child::running() {
  int status = 0;
  if (!wait_status_ && waitpid(pid_, &status, WNOHANG) != 0) wait_status_ = status;
  return !wait_status_;
}

void Child::ask_to_stop() {
  if (!running()) return;
  kill(pid_, SIGTERM);
  kill(pid_, SIGCONT);  // A paused process would never see the request.
}

std::string Child::ending() const {
  const int status = wait_status_.value_or(0);
  if (WIFSIGNALED(status)) return "was killed by signal " + std::to_string(WTERMSIG(status));
  if (WEXITSTATUS(status) == 0) return "has stopped";
  return "exited with status " + std::to_string(WEXITSTATUS(status)) + ": " + last_line(log_);
}

}  // namespace fnf::launch
