#pragma once

#include <chrono>
#include <csignal>

namespace fnf::launch {

// Turns SIGINT, SIGTERM and SIGHUP into something to wait for, for the rest of the process's life.
// Make one before any thread starts: threads inherit what their parent blocks.
class StopSignals {
 public:
  StopSignals();

  // Whether one arrived in time.
  [[nodiscard]] bool wait_for(std::chrono::milliseconds timeout) const;

 private:
  sigset_t signals_{};
};

}  // namespace fnf::launch
