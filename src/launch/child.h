#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace fnf::launch {

// A child process that outlives neither this object nor the thread that made it, however that
// thread ends. It has its own process group, so a terminal's Ctrl-C reaches the parent alone.
class Child {
 public:
  // `arguments` starts with the name the child is to see as its own. Its output is appended to
  // `log`. Throws Error.
  Child(const std::filesystem::path& program, std::vector<std::string> arguments,
        std::filesystem::path log);
  // Asks it to stop, and kills it if it takes too long.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] const std::filesystem::path& log() const { return log_; }

  [[nodiscard]] bool running();
  void ask_to_stop();
  // Once it is not running: how it ended and, if it gave up by itself, its last line of output.
  [[nodiscard]] std::string ending() const;

 private:
  std::filesystem::path log_;
  pid_t pid_ = -1;
  std::optional<int> wait_status_;
};

}  // namespace fnf::launch
