#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace fnf::test {

using namespace std::chrono_literals;
using Arguments = std::vector<std::string>;

// Only a failing test waits this long, even under a sanitizer.
constexpr auto kPatience = 60s;

// Whether `condition` came to hold before patience ran out.
bool eventually(const std::function<bool()>& condition);

std::string read_file(const std::filesystem::path& path);

struct Ended {
  int status = -1;  // As a shell gives it: 128 and the signal's number, if one killed it.
  std::string out;
  std::string err;
};
std::ostream& operator<<(std::ostream& stream, const Ended& ended);

// Fails the test if `output` holds a sanitizer's report.
void expect_no_sanitizer_report(const std::string& output);

// A child process. It dies with this object, or with the thread that made it.
class Process {
 public:
  // Runs in `folder`, which also takes the files that stand in for its three standard streams.
  Process(const std::filesystem::path& folder, Arguments command, const std::string& input = {});
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // Does nothing once it has ended.
  void signal(int number);
  // Returns once all its threads have stopped. SIGCONT resumes it.
  void pause();
  [[nodiscard]] bool running();
  [[nodiscard]] pid_t pid() const { return pid_; }
  // Kills it, and fails the test, if patience runs out.
  Ended wait();

  // So far.
  [[nodiscard]] std::string out() const { return read_file(streams_ + ".out"); }
  [[nodiscard]] std::string err() const { return read_file(streams_ + ".err"); }

 private:
  std::string streams_;
  pid_t pid_ = -1;
  std::optional<int> status_;
};

}  // namespace fnf::test
