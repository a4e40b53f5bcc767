#pragma once

#include <chrono>
#include <csignal>
#include <cstdint>

namespace fnf::launch {

// What SIGHUP does. It tells a foreground command that its terminal has closed, but a daemon gets
// it from logrotate or a request to reload, and is expected to go on.
enum class Hangup : std::uint8_t { stops, is_ignored };

// Turns SIGINT, SIGTERM and SIGHUP into something to wait for, for the rest of the process's life.
// Make one before any thread starts: threads inherit what their parent blocks.
class StopSignals {
 public:
  explicit StopSignals(Hangup hangup = Hangup::stops);

  // Whether one that asks to stop arrived in time. It may return false early.
  [[nodiscard]] bool wait_for(std::chrono::milliseconds timeout) const;

 private:
  Hangup hangup_;
  sigset_t signals_{};
};

}  // namespace fnf::launch
