#pragma once

#include <chrono>
#include <csignal>
#include <cstdint>

namespace fnf::launch {

// What SIGHUP does. It tells a foreground command that its terminal has closed, but a daemon gets
// it from logrotate or a request to reload, and is expected to go on.
enum class Hangup : std::uint8_t { stops, is_ignored };

// Blocks SIGINT, SIGTERM and SIGHUP for the rest of the process's life, so that the program can
// wait for them. Create it before any thread starts, because threads inherit their creator's signal
// mask.
class StopSignals {
 public:
  explicit StopSignals(Hangup hangup = Hangup::stops);

  // Returns whether a signal to stop arrived within `timeout`. It may return false early.
  [[nodiscard]] bool wait_for(std::chrono::milliseconds timeout) const;

 private:
  Hangup hangup_;
  sigset_t signals_{};
};

}  // namespace fnf::launch
