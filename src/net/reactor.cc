#include "net/reactor.h"

#include <sys/eventfd.h>

#include <atomic>
#include <cerrno>
#include <list>
#include <system_error>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>

#include "fnf/error.h"

namespace fnf::net {
namespace {

// The Asio context that the calling thread is running, if any.
thread_local const asio::io_context* running_context = nullptr;

std::shared_ptr<const Descriptor> open_eventfd() {
  Descriptor opened(::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC));
  if (!opened) throw std::system_error(errno, std::generic_category());
  return std::make_shared<const Descriptor>(std::move(opened));
}

void repeat(Timer& timer, Duration period, const std::shared_ptr<const Task>& task) {
  timer.set(period, [&timer, period, task] {
    (*task)();
    repeat(timer, period, task);
  });
}

}  // namespace

// Other threads wake the loop through an eventfd. asio::post() would wake it while holding Asio's
// lock, which on a busy core costs two more context switches.
struct Reactor::Impl {
  void await_tasks() {
    event_reader.async_read_some(asio::buffer(&event_count, sizeof(event_count)),
                                 [this](std::error_code, std::size_t) {
                                   tasks->run();
                                   await_tasks();
                                 });
  }

  asio::io_context context{1};
  const std::shared_ptr<const Descriptor> event = open_eventfd();
  eventfd_t event_count = 0;
  asio::posix::stream_descriptor event_reader{context, event->get()};
  // Wakeups share the queue, and may outlive the Reactor. So on other threads its callback uses
  // only what it has captured by value.
  const std::shared_ptr<TaskQueue> tasks =
      std::make_shared<TaskQueue>([this, own_context = &context, own_event = event] {
        if (running_context == own_context) {
          asio::post(context, [this] { tasks->run(); });
        } else {
          ::eventfd_write(own_event->get(), 1);
        }
      });
  std::list<Timer> repeating;
};

Reactor::Reactor() try : impl_(std::make_unique<Impl>()) {
} catch (const std::system_error& error) {
  throw Error("cannot start an event loop: " + error.code().message());
}

Reactor::~Reactor() {
  impl_->tasks->close();
  impl_->event_reader.release();  // The last owner of `event` closes the descriptor.
}

void Reactor::run() {
  running_context = &impl_->context;
  impl_->await_tasks();
  impl_->context.run();
  running_context = nullptr;
}

void Reactor::stop() {
  post([this] {
    impl_->tasks->close();
    impl_->context.stop();
  });
}

void Reactor::post(Task task) { impl_->tasks->post(std::move(task)); }

void Reactor::every(Duration period, Task task) {
  post([this, period, shared = std::make_shared<const Task>(std::move(task))] {
    repeat(impl_->repeating.emplace_back(*this), period, shared);
  });
}

bool Reactor::in_loop_thread() const { return running_context == &impl_->context; }

struct Timer::Impl {
  explicit Impl(Reactor::Impl& reactor) : timer(reactor.context) {}

  asio::steady_timer timer;
  // Asio cannot cancel a wait that is already due, so each wait checks that it is still wanted.
  std::shared_ptr<void> wanted;
};

Timer::Timer(Reactor& reactor) : impl_(std::make_unique<Impl>(*reactor.impl_)) {}

Timer::~Timer() = default;

void Timer::set(Duration delay, Task task) {
  impl_->wanted = std::make_shared<char>();
  impl_->timer.expires_after(delay);
  impl_->timer.async_wait(
      [wanted = std::weak_ptr(impl_->wanted), task = std::move(task)](std::error_code) {
        if (!wanted.expired()) task();
      });
}

void Timer::cancel() {
  impl_->wanted.reset();
  impl_->timer.cancel();
}

struct Socket::Impl : std::enable_shared_from_this<Impl> {
  using Stream = asio::posix::stream_descriptor;

  explicit Impl(Reactor::Impl& reactor) : stream(reactor.context) {}

  void await(Stream::wait_type direction, bool& waiting, Task task) {
    if (std::exchange(waiting, true)) return;
    stream.async_wait(direction,
                      [self = weak_from_this(), &waiting, task = std::move(task)](std::error_code) {
                        if (self.expired()) return;
                        waiting = false;
                        task();
                      });
  }

  Stream stream;
  bool awaits_readable = false;
  bool awaits_writable = false;
};

Socket::Socket(Reactor& reactor, Descriptor descriptor)
    : impl_(std::make_shared<Impl>(*reactor.impl_)) {
  // If the kernel cannot watch it, the socket stays closed, and fails on first use like any other.
  std::error_code error;
  impl_->stream.assign(descriptor.get(), error);
  if (!error) descriptor.release();
}

int Socket::number() const { return impl_->stream.native_handle(); }

void Socket::when_readable(Task task) {
  impl_->await(Impl::Stream::wait_read, impl_->awaits_readable, std::move(task));
}

void Socket::when_writable(Task task) {
  impl_->await(Impl::Stream::wait_write, impl_->awaits_writable, std::move(task));
}

bool Socket::awaits_writable() const { return impl_->awaits_writable; }

struct Wakeup::Impl : std::enable_shared_from_this<Impl> {
  void signal() {
    if (pending.exchange(true)) return;
    tasks->post([self = shared_from_this()] {
      // An exchange rather than a store, to see what every signaller wrote before it signalled.
      self->pending.exchange(false);
      if (!self->cancelled) self->task();
    });
  }

  std::shared_ptr<TaskQueue> tasks;
  Task task;
  std::atomic<bool> pending = false;
  bool cancelled = false;
};

Wakeup::Wakeup(Reactor& reactor, Task task) : impl_(std::make_shared<Impl>()) {
  impl_->tasks = reactor.impl_->tasks;
  impl_->task = std::move(task);
}

Wakeup::~Wakeup() { impl_->cancelled = true; }

void Wakeup::signal() const { impl_->signal(); }

Task Wakeup::signaller() const {
  return [impl = impl_] { impl->signal(); };
}

}  // namespace fnf::net
