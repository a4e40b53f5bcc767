#include "net/reactor.h"

#include <atomic>
#include <list>
#include <optional>
#include <system_error>
#include <utility>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>

#include "fnf/error.h"

namespace fnf::net {
namespace {

// Asio destroys a handler outside the turn, so it must by then own nothing of the loop's.
template <class Handler>
auto in_turn(Turns& turns, Handler handler) {
  return [&turns, held = std::optional(std::move(handler))](std::error_code) mutable {
    turns.take([&] {
      (*held)();
      held.reset();
    });
  };
}

void repeat(Timer& timer, Duration period, const std::shared_ptr<const Task>& task) {
  timer.set(period, [&timer, period, task] {
    (*task)();
    repeat(timer, period, task);
  });
}

}  // namespace

struct Reactor::Impl {
  asio::io_context context{1};
  // Asio opens its own descriptors on first use. This makes that happen where throwing is allowed.
  asio::steady_timer first_use{context};
  // Shared with those who may outlive the context.
  std::shared_ptr<Turns> turns =
      std::make_shared<Turns>([this] { asio::post(context, [this] { turns->answer(); }); });
  std::list<Timer> repeating;
};

Reactor::Reactor() try : impl_(std::make_unique<Impl>()) {
} catch (const std::system_error& error) {
  throw Error("cannot start an event loop: " + error.code().message());
}

Reactor::~Reactor() { impl_->turns->close(); }

void Reactor::run() {
  const auto keep_running = asio::make_work_guard(impl_->context);
  impl_->context.run();
}

void Reactor::stop() {
  post([this] {
    impl_->turns->close();
    impl_->context.stop();
  });
}

void Reactor::post(Task task) { impl_->turns->post(std::move(task)); }

void Reactor::every(Duration period, Task task) {
  post([this, period, shared = std::make_shared<const Task>(std::move(task))] {
    repeat(impl_->repeating.emplace_back(*this), period, shared);
  });
}

Turns& Reactor::turns() const { return *impl_->turns; }

struct Timer::Impl {
  explicit Impl(Reactor::Impl& reactor) : turns(*reactor.turns), timer(reactor.context) {}

  Turns& turns;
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
      in_turn(impl_->turns, [wanted = std::weak_ptr(impl_->wanted), task = std::move(task)] {
        if (!wanted.expired()) task();
      }));
}

void Timer::cancel() {
  impl_->wanted.reset();
  impl_->timer.cancel();
}

struct Socket::Impl : std::enable_shared_from_this<Impl> {
  using Stream = asio::posix::stream_descriptor;

  explicit Impl(Reactor::Impl& reactor) : turns(*reactor.turns), stream(reactor.context) {}

  void await(Stream::wait_type direction, bool& waiting, Task task) {
    if (std::exchange(waiting, true)) return;
    stream.async_wait(direction,
                      in_turn(turns, [self = weak_from_this(), &waiting, task = std::move(task)] {
                        if (self.expired()) return;
                        waiting = false;
                        task();
                      }));
  }

  Turns& turns;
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
    turns->post([self = shared_from_this()] {
      // An exchange rather than a store, to see what every signaller wrote before it signalled.
      self->pending.exchange(false);
      if (!self->cancelled) self->task();
    });
  }

  std::shared_ptr<Turns> turns;
  Task task;
  std::atomic<bool> pending = false;
  bool cancelled = false;
};

Wakeup::Wakeup(Reactor& reactor, Task task) : impl_(std::make_shared<Impl>()) {
  impl_->turns = reactor.impl_->turns;
  impl_->task = std::move(task);
}

Wakeup::~Wakeup() { impl_->cancelled = true; }

void Wakeup::signal() const { impl_->signal(); }

Task Wakeup::signaller() const {
  return [impl = impl_] { impl->signal(); };
}

}  // namespace fnf::net
