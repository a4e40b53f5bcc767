// The only interface to Asio: tasks, timers and socket readiness. Destroying a Timer, Socket or
// Wakeup cancels its tasks, even from inside one of them, so tasks may capture a plain `this`.
#pragma once

#include <memory>

#include "base/bytes.h"
#include "base/instant.h"
#include "net/descriptor.h"
#include "net/task_queue.h"

namespace fnf::net {

// Buffers that a loop's connections use in turn, so that an idle connection holds none.
struct Scratch {
  // The most that one system call reads, and about the most that one writes.
  static constexpr std::size_t kTransferBytes = 256 * kKiB;
  // One read may also complete a TLS record that the read before it began.
  static constexpr std::size_t kPlaintextBytes = kTransferBytes + 32 * kKiB;

  // Left uninitialised, so that a short-lived client touches only the pages it needs.
  std::unique_ptr<char[]> received{new char[kTransferBytes]};
  std::unique_ptr<char[]> plaintext{new char[kPlaintextBytes]};
  Bytes record;
  Bytes outgoing;
};

class Reactor {
 public:
  Reactor();
  ~Reactor();

  // Runs tasks on the calling thread, until stop().
  void run();

  // These four are thread-safe.
  void stop();  // Takes effect after the tasks that were already posted.
  void post(Task task);
  void every(Duration period, Task task);
  [[nodiscard]] bool in_loop_thread() const;

  Scratch& scratch() { return scratch_; }

 private:
  friend class Socket;
  friend class Timer;
  friend class Wakeup;
  struct Impl;

  Scratch scratch_;
  std::unique_ptr<Impl> impl_;
};

// May be made on any thread, and is then used on the loop thread only.
class Timer {
 public:
  explicit Timer(Reactor& reactor);
  ~Timer();

  // Replaces the task that was set before.
  void set(Duration delay, Task task);
  void cancel();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

// A non-blocking socket whose readiness can be awaited. May be made on any thread, and is then used
// on the loop thread only.
class Socket {
 public:
  Socket(Reactor& reactor, Descriptor descriptor);

  [[nodiscard]] int number() const;

  // Each runs `task` once, and does nothing if a task waits for that direction already. A socket in
  // error counts as ready.
  void when_readable(Task task);
  void when_writable(Task task);
  [[nodiscard]] bool awaits_writable() const;

  Socket(Socket&&) = default;
  Socket& operator=(Socket&&) = default;

 private:
  struct Impl;
  std::shared_ptr<Impl> impl_;
};

// Runs a task on the loop thread, once for any number of signals that came before it began.
class Wakeup {
 public:
  Wakeup(Reactor& reactor, Task task);
  ~Wakeup();
  Wakeup(const Wakeup&) = delete;
  Wakeup& operator=(const Wakeup&) = delete;

  // Thread-safe.
  void signal() const;
  // A thread-safe signal() that may outlive the Wakeup and the Reactor.
  [[nodiscard]] Task signaller() const;

 private:
  struct Impl;
  std::shared_ptr<Impl> impl_;
};

}  // namespace fnf::net
