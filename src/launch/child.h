#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace fnf::launch {

// A child process, which is stopped when this object is destroyed, and killed if the thread that
// created it ends for any reason. It has its own process group, so Ctrl-C in a terminal reaches
// only the parent.
class Child {
 public:
  // Starts `program`. The first of `arguments` is the child's argv[0]. Its output is appended to
  // `log`. Throws Error.
  Child(const std::filesystem::path& program, std::vector<std::string> arguments,
        std::filesystem::path log);
  // Asks the child to stop, and kills it if it takes too long.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] const std::filesystem::path& log() const { return log_; }

  [[nodiscard]] bool running();
  void ask_to_stop();
  // Describes how the child ended, with its last line of output if it exited with an error. Call
  // this only once it is no longer running.
  [[nodiscard]] std::string ending() const;

 private:
  std::filesystem::path log_;
  pid_t pid_ = -1;
  std::optional<int> wait_status_;
};

}  // namespace fnf::launch
