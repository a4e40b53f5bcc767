#pragma once

#include <functional>
#include <memory>
#include <thread>

#include "base/instant.h"

namespace fnf::net {

class Reactor;

// One thread and its event loop.
//
// Every handler of a Mesh, Server or Dialer runs on this thread, and never from inside a call to
// one of their methods. A handler may be left empty, and must neither throw nor block for long.
// Those objects may be made before or after start(). If another thread makes one after start(), its
// handlers may run before the constructor has returned. Destroy them only while the loop is not
// running. After stop(), they and the Loop may be destroyed in any order.
class Loop {
 public:
  // Throws Error if the process is out of file descriptors.
  Loop();
  // Stops.
  ~Loop();
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;

  // Starts the thread, at most once. `name` shows in profilers and debuggers.
  void start(const char* name = "fnf-network");
  // Runs what was posted before the call, then joins the thread; no handler runs afterwards. May be
  // repeated, but not called from the loop thread or from two threads at once.
  void stop();

  // Thread-safe. Tasks run in the order posted. After stop() they are dropped.
  void post(std::function<void()> task);
  // Thread-safe. Runs `task` until the loop stops, with a pause of `period` before each run.
  void every(Duration period, std::function<void()> task);
  // Whether the caller is inside one of the loop's tasks or handlers.
  [[nodiscard]] bool in_loop_thread() const;

  // For this layer's own use.
  [[nodiscard]] const std::shared_ptr<Reactor>& reactor() const { return reactor_; }

 private:
  std::shared_ptr<Reactor> reactor_;
  std::thread thread_;
};

}  // namespace fnf::net
